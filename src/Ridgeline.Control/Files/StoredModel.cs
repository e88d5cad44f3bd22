using System.Numerics;
using System.Text.Json.Nodes;
using MathNet.Numerics.LinearAlgebra;

namespace Ridgeline.Control.Files;

/// <summary>An ss, tf or zpk object of MATLAB or Octave, restated as a system is written in JSON.</summary>
/// <param name="Origin">The file and the variable, for messages.</param>
/// <param name="System">The system without its delays.</param>
/// <param name="SampleTime">0 in continuous time, and negative for a discrete model that states none.</param>
/// <param name="Delays">The dead time from each input to each output; in discrete time, in samples.</param>
internal sealed record StoredModel(string Origin, InputNode System, double SampleTime, Matrix<double> Delays)
{
    // Inverting an E that is worse conditioned would leave too few digits.
    private const double WorstCondition = 1e10;

    // Octave marks a static gain, which fits either time domain, by this sample time.
    private const double Timeless = -2;

    /// <summary>Null for a static gain.</summary>
    public TimeDomain? Time =>
        SampleTime switch
        {
            0 => TimeDomain.Continuous,
            Timeless => null,
            _ => TimeDomain.Discrete,
        };

    /// <summary>The dead time of each input, if all outputs share it.</summary>
    public double[]? InputDelays => Delays.EnumerateRows().All(Delays.Row(0).Equals) ? [.. Delays.Row(0)] : null;

    public static bool IsModel(StoredArray array) => array is { ClassName: "ss" or "tf" or "zpk", Contents: not null };

    /// <exception cref="InputException">The object is damaged, or has what no system here can have.</exception>
    public static StoredModel Read(StoredArray array, string path) => MatrixFile.Guard(path, () =>
        {
            // MATLAB keeps the numbers in a further object, and Octave keeps the sample time in one.
            IStoredValue data = array.Contents!.Field("Data_") ?? array.Contents;
            IStoredValue time = data.Field("Ts") ?? Require(Require(data, "lti"), "tsam");
            IStoredValue? delay = data.Field("Delay");
            if (delay?.Field("Internal")?.Numbers() is { Length: > 0 })
                throw array.Error(
                    path,
                    "has internal delays. Save its parts without them, and join those in a diagram."
                );
            (JsonNode system, IStoredValue shape) = array.ClassName switch
            {
                "ss" => ((JsonNode)ReadMatrices(data, cause => array.Error(path, cause)), Require(data, "d")),
                "tf" => (ReadFractions(data), Require(data, "num")),
                _ => (ReadFactors(data), Require(data, "k")),
            };
            string origin = $"{path}: variable {Spelling.Shorten(array.Name)}";
            return new StoredModel(
                origin,
                InputNode.From(system, origin),
                time.Numbers()[0].Real,
                ReadDelays(delay, shape.Rows, shape.Columns)
            );
        });

    private static IStoredValue Require(IStoredValue value, string name) =>
        value.Field(name) ?? throw new InvalidDataException($"a model lacks its '{name}'");

    private static Matrix<double> MatrixOf(IStoredValue value) =>
        Matrix<double>.Build.Dense(value.Rows, value.Columns, RealEntries(value));

    private static double[] RealEntries(IStoredValue value) =>
        Array.ConvertAll(value.Numbers(), entry =>
            entry.Imaginary == 0 && double.IsFinite(entry.Real)
                ? entry.Real
                : throw new InvalidDataException("a model has numbers that are complex or not finite")
        );

    private static JsonObject ReadMatrices(IStoredValue data, Func<string, InputException> blame)
    {
        var system = new JsonObject { ["D"] = ControllerFile.ToJson(MatrixOf(Require(data, "d"))) };
        if (Require(data, "a").Rows == 0)
            return system;
        Matrix<double> a = MatrixOf(Require(data, "a"));
        Matrix<double> b = MatrixOf(Require(data, "b"));
        if (data.Field("e") is { Rows: > 0 } descriptor)
        {
            Matrix<double> e = MatrixOf(descriptor);
            Matrix<double> inverse = e.LU().Inverse();

            // Skeel's condition number, which the units of the equations do not change.
            double condition = (inverse.PointwiseAbs() * e.PointwiseAbs()).InfinityNorm();
            if (!(condition < WorstCondition) || !inverse.ForAll(double.IsFinite))
                throw blame("has a singular E. Descriptor models are read only if E can be inverted.");
            a = inverse * a;
            b = inverse * b;
        }
        system["A"] = ControllerFile.ToJson(a);
        system["B"] = ControllerFile.ToJson(b);
        system["C"] = ControllerFile.ToJson(MatrixOf(Require(data, "c")));
        return system;
    }

    private static JsonArray ReadFractions(IStoredValue data)
    {
        IReadOnlyList<IStoredValue> numerators = Require(data, "num").Cells();
        IReadOnlyList<IStoredValue> denominators = Require(data, "den").Cells();
        return Tabulate(Require(data, "num"), k => new JsonObject
        {
            ["numerator"] = Coefficients(numerators[k]),
            ["denominator"] = Coefficients(denominators[k]),
        });

        // Octave wraps a polynomial in an object.
        static JsonArray Coefficients(IStoredValue value) =>
            [.. RealEntries(value.Field("poly") ?? value).Select(entry => (JsonNode)entry)];
    }

    private static JsonArray ReadFactors(IStoredValue data)
    {
        IReadOnlyList<IStoredValue> zeros = Require(data, "z").Cells();
        IReadOnlyList<IStoredValue> poles = Require(data, "p").Cells();
        double[] gains = RealEntries(Require(data, "k"));
        return Tabulate(Require(data, "k"), k => new JsonObject
        {
            ["zeros"] = Roots(zeros[k]),
            ["poles"] = Roots(poles[k]),
            ["gain"] = gains[k],
        });

        static JsonArray Roots(IStoredValue value) => [.. value.Numbers().Select(Pair)];

        static JsonNode Pair(Complex root) =>
            Complex.IsFinite(root)
                ? new JsonArray(root.Real, root.Imaginary)
                : throw new InvalidDataException("a model's root is not finite");
    }

    private static JsonArray Tabulate(IStoredValue shape, Func<int, JsonNode> entry)
    {
        JsonArray rows = [];
        for (int i = 0; i < shape.Rows; i++)
            rows.Add(new JsonArray([.. Enumerable.Range(0, shape.Columns).Select(j => entry(i + j * shape.Rows))]));
        return rows;
    }

    private static Matrix<double> ReadDelays(IStoredValue? delay, int outputs, int inputs)
    {
        double[] ofInputs = Listed("Input", inputs);
        double[] ofOutputs = Listed("Output", outputs);
        double[] ofEntries = Listed("IO", outputs * inputs);
        return Matrix<double>.Build.Dense(outputs, inputs, (i, j) =>
            ofInputs[j] + ofOutputs[i] + ofEntries[i + j * outputs]
        );

        double[] Listed(string name, int count) =>
            delay?.Field(name) is { Rows: > 0, Columns: > 0 } times ? RealEntries(times) : new double[count];
    }
}

using MathNet.Numerics.LinearAlgebra;
using Ridgeline.Control.Models;
using static Ridgeline.Control.MatrixConversion;

namespace Ridgeline.Control;

/// <summary>
/// A plant x' = Ax + B1 w + Bu, z = C1 x + D11 w + D12 u, y = Cx + D21 w + D22 u. The controller closes the loop
/// by positive feedback, u = Ky, and norms measure the channel from w to z.
/// </summary>
public sealed class Plant
{
    /// <summary>Copies the matrices. Without B1 and C1 there is no channel for norms; an absent D is zero.</summary>
    /// <exception cref="ArgumentException">The sizes do not fit, or an entry is not finite.</exception>
    public Plant(
        Matrix<double> a,
        Matrix<double> b,
        Matrix<double> c,
        Matrix<double>? b1 = null,
        Matrix<double>? c1 = null,
        Matrix<double>? d11 = null,
        Matrix<double>? d12 = null,
        Matrix<double>? d21 = null,
        Matrix<double>? d22 = null
    )
    {
        A = Checked(a, "A", a.RowCount, a.RowCount);
        B = Checked(b, "B", States, AnySize);
        B1 = Checked(b1, "B1", States, AnySize);
        C = Checked(c, "C", AnySize, States);
        C1 = Checked(c1, "C1", AnySize, States);
        D11 = Checked(d11, "D11", C1.RowCount, B1.ColumnCount);
        D12 = Checked(d12, "D12", C1.RowCount, Controls);
        D21 = Checked(d21, "D21", Measurements, B1.ColumnCount);
        D22 = Checked(d22, "D22", Measurements, Controls);
        if (States == 0 || Controls == 0 || Measurements == 0)
            throw new ArgumentException("a plant needs at least one state, one control and one measurement.");
        if (States > MaxStates)
            throw new ArgumentException($"the plant has {States} states; the limit is {MaxStates}.");
    }

    /// <summary>The largest number of states, and of signals of any one kind in a file.</summary>
    public static int MaxStates => StateSpace.MaxStates;

    /// <summary>The plant's name in results and messages.</summary>
    public string Name { get; init; } = "plant";

    /// <summary>
    /// A nonzero sample time that its file held. It decides nothing, since a workspace may keep one beside a continuous
    /// plant.
    /// </summary>
    public double? SampleTime { get; private init; }

    /// <summary>The time domain, if the plant was a model that states its own.</summary>
    internal TimeDomain? OwnTime { get; private set; }

    /// <summary>
    /// What its file held that was not read but may have been meant, such as a descriptor matrix E or a D12 under
    /// another name.
    /// </summary>
    public IReadOnlyList<string> Warnings { get; private init; } = [];

    /// <summary>The state matrix.</summary>
    public Matrix<double> A { get; }

    /// <summary>From the controls to the states.</summary>
    public Matrix<double> B { get; }

    /// <summary>From the states to the measurements.</summary>
    public Matrix<double> C { get; }

    /// <summary>From the disturbances to the states.</summary>
    public Matrix<double> B1 { get; }

    /// <summary>From the states to the performance outputs.</summary>
    public Matrix<double> C1 { get; }

    /// <summary>From the disturbances to the performance outputs.</summary>
    public Matrix<double> D11 { get; }

    /// <summary>From the controls to the performance outputs.</summary>
    public Matrix<double> D12 { get; }

    /// <summary>From the disturbances to the measurements.</summary>
    public Matrix<double> D21 { get; }

    /// <summary>From the controls to the measurements.</summary>
    public Matrix<double> D22 { get; }

    /// <summary>The length of x.</summary>
    public int States => A.RowCount;

    /// <summary>The length of u.</summary>
    public int Controls => B.ColumnCount;

    /// <summary>The length of y.</summary>
    public int Measurements => C.RowCount;

    /// <summary>Whether there is a channel from w to z for a norm to measure.</summary>
    public bool HasChannel => B1.ColumnCount > 0 && C1.RowCount > 0;

    /// <summary>The model and the weights that the plant was made of, if it was.</summary>
    internal MixedSensitivity? Weighting { get; private init; }

    /// <summary>The dead time of each control, in samples if the plant is discrete; empty if there is none.</summary>
    internal IReadOnlyList<double> Delays { get; private init; } = [];

    internal bool HasDelays => Delays.Any(delay => delay > 0);

    /// <summary>How many of the last states belong to weights.</summary>
    internal int WeightStates { get; init; }

    /// <summary>The same plant under another name.</summary>
    public Plant Named(string name) => Copy(name, SampleTime, Warnings, Weighting);

    /// <summary>The same plant with further dead time: one number for all controls, or one for each. In discrete time they are samples.</summary>
    /// <exception cref="ArgumentException">A delay is negative or not finite, or their number is wrong.</exception>
    public Plant Delayed(params IReadOnlyList<double> delays)
    {
        if (delays.Count != 1 && delays.Count != Controls)
            throw new ArgumentException(
                $"there are {delays.Count} delays, but the plant's controls number {Controls}. Give one delay, or one for each."
            );
        if (!delays.All(delay => delay >= 0 && double.IsFinite(delay)))
            throw new ArgumentException("a delay must be finite and at least 0.");
        double[] sums =
        [
            .. Enumerable.Range(0, Controls).Select(k => Delays.ElementAtOrDefault(k) + delays[k % delays.Count]),
        ];
        return Copy(Name, SampleTime, Warnings, Weighting, sums);
    }

    /// <summary>
    /// The plant whose controls and measurements are the inputs and outputs of <paramref name="model"/>.
    /// </summary>
    public static Plant Of(StateSpace model) => new(model.A, model.B, model.C, d22: model.D);

    /// <summary>
    /// The plant of a mixed-sensitivity design. The controller sees the error y = w - Gu, so it is the usual one of a
    /// negative feedback loop, and the closed loop from w to z stacks Ws S, Wks KS and Wt T, with S = inv(I + GK) and T
    /// = I - S.
    /// </summary>
    /// <param name="model">G.</param>
    /// <param name="s">Ws, or null. A weight with one input and one output applies to every channel.</param>
    /// <param name="ks">Wks, or null.</param>
    /// <param name="t">Wt, or null.</param>
    /// <exception cref="ArgumentException">No weight is given, or one does not fit the model.</exception>
    public static Plant MixedSensitivity(
        StateSpace model,
        StateSpace? s = null,
        StateSpace? ks = null,
        StateSpace? t = null
    )
    {
        return Of(new MixedSensitivity(model, Listed(s), Listed(ks), Listed(t)));

        static Weight[] Listed(StateSpace? weight) => weight is null ? [] : [new Weight(weight)];
    }

    internal static Plant Of(MixedSensitivity weighting)
    {
        Plant plant = weighting.AsWritten();
        return plant.Copy(plant.Name, null, [], weighting);
    }

    internal Plant WithRemarks(double? sampleTime, TimeDomain? ownTime, IReadOnlyList<string> warnings)
    {
        Plant copy = Copy(Name, sampleTime, warnings, Weighting);
        copy.OwnTime = ownTime;
        return copy;
    }

    private Plant Copy(
        string name,
        double? sampleTime,
        IReadOnlyList<string> warnings,
        MixedSensitivity? weighting,
        double[]? delays = null
    ) =>
        new(A, B, C, B1, C1, D11, D12, D21, D22)
        {
            Name = name,
            SampleTime = sampleTime,
            OwnTime = OwnTime,
            Warnings = warnings,
            Weighting = weighting,
            Delays = delays ?? Delays,
        };
}

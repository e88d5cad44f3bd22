using MathNet.Numerics.LinearAlgebra;
using static Ridgeline.Control.MatrixConversion;

namespace Ridgeline.Control.Models;

/// <summary>A plant whose controls arrive late.</summary>
internal static class InputDelays
{
    // Beside a Pade approximation of this order, a delay's phase is within two degrees up to half a turn.
    private const int PadeOrder = 3;

    /// <summary>The plant with its delays as states: exactly in discrete time, and otherwise by a Padé approximation.</summary>
    /// <exception cref="ArgumentException">A discrete delay is no whole number of samples.</exception>
    public static Plant AsStates(Plant plant, TimeDomain time)
    {
        if (!plant.HasDelays)
            return plant;
        Block block = TransferAlgebra.Diagonal([.. plant.Delays.Select(delay => Rational(delay, time))]).Realize(time);
        var filter = new StateSpace(
            block.StateMatrix(time).Samples(),
            block.B.Samples(),
            block.C.Samples(),
            block.D.Samples()
        );
        if (plant.Weighting is not { } weighting)
            return Behind(filter, plant).Named(plant.Name);
        StateSpace model = weighting.Model;
        var late = new StateSpace(
            JoinedStates(model.A, model.B, filter),
            Stacked(model.B * filter.D, filter.B),
            Beside(model.C, model.D * filter.C),
            model.D * filter.D
        );
        return Plant.Of(weighting with { Model = late }).Named(plant.Name);
    }

    /// <summary>The exact continuous loop under a controller.</summary>
    /// <exception cref="ArgumentException">The plant is too large, or its weights do not allow for delays.</exception>
    public static BlockScenario Close(Plant plant, Transfer controller)
    {
        Plant whole = WithWeights(plant);
        var network = new Network(TimeDomain.Continuous);
        LinearForm[] disturbances = network.AddInputs(whole.B1.ColumnCount);
        LinearForm[] measurements = network.AddUnknowns(whole.Measurements);

        // The controller comes first, so that the weights' states are the last.
        Transfer delays = TransferAlgebra.Diagonal([.. plant.Delays.Select(delay => new Delay(delay))]);
        LinearForm[] controls = delays.Connect(network, controller.Connect(network, measurements));
        var system = MatrixSystem.Of(WidePlant.Of(whole).Joined.Round());
        LinearForm[] outputs = system.Connect(network, [.. disturbances, .. controls]);
        network.Equate(measurements, outputs[whole.C1.RowCount..], measurements, "y");
        Block loop = network.Reduce(outputs[..whole.C1.RowCount]);
        var channel = new Channel(loop, loop.States - whole.WeightStates);
        return new BlockScenario(Spelling.Shorten(plant.Name), channel, TimeDomain.Continuous);
    }

    // A weight on the controls is put behind the delays, which changes no gain unless it mixes controls of different delays.
    private static Plant WithWeights(Plant plant)
    {
        if (plant.States > Network.MostStates)
            throw new ArgumentException($"a plant with a delay may have at most {Network.MostStates} states.");
        if (plant.Weighting is not { } weighting)
            return plant;
        WeightedPlant weighted = weighting.Prepare(TimeDomain.Continuous);
        bool mixesDelays = weighting.KS.Any(weight => weight.Inputs > 1) && plant.Delays.Distinct().Count() > 1;
        if (mixesDelays || !weighted.IsWholeExact)
            throw new ArgumentException(
                "with a delay, a weight may not rise faster than the model falls, nor mix controls whose delays differ. "
                    + "A problem of the kind \"diagram\" allows both."
            );
        return weighted.Whole;
    }

    private static Transfer Rational(double delay, TimeDomain time)
    {
        if (time == TimeDomain.Discrete)
        {
            return Delay.OfSamples(
                Delay.WholeSamples(delay, sampleTime: 1)
                    ?? throw new ArgumentException(
                        "in discrete time a plant's delay is a whole number of samples. For any other, use zoh in a diagram."
                    )
            );
        }

        // The coefficient of (delay s)^k follows from the one before (Baker and Graves-Morris, 1996, section 1.2).
        List<double> rising = [1];
        for (int k = 1; k <= PadeOrder; k++)
            rising.Add(rising[^1] * delay * (PadeOrder - k + 1) / (k * (2 * PadeOrder - k + 1)));
        return TransferAlgebra.Multiply(Polynomial(sign: -1), TransferAlgebra.Invert(Polynomial(sign: 1)));

        Transfer Polynomial(int sign) =>
            TransferAlgebra.Polynomial([
                .. rising.Select((coefficient, k) => (Scalar)(Math.Pow(sign, k) * coefficient)).Reverse(),
            ]);
    }

    private static Plant Behind(StateSpace filter, Plant plant) =>
        new(
            JoinedStates(plant.A, plant.B, filter),
            b: Stacked(plant.B * filter.D, filter.B),
            c: Beside(plant.C, plant.D22 * filter.C),
            b1: Stacked(plant.B1, Zeros(filter.States, plant.B1.ColumnCount)),
            c1: Beside(plant.C1, plant.D12 * filter.C),
            d11: plant.D11,
            d12: plant.D12 * filter.D,
            d21: plant.D21,
            d22: plant.D22 * filter.D
        );

    private static Matrix<double> JoinedStates(Matrix<double> a, Matrix<double> b, StateSpace filter) =>
        Stacked(Beside(a, b * filter.C), Beside(Zeros(filter.States, a.ColumnCount), filter.A));

    private static Matrix<double> Beside(Matrix<double> left, Matrix<double> right) =>
        Matrix<double>.Build.Dense(left.RowCount, left.ColumnCount + right.ColumnCount, (i, j) =>
            j < left.ColumnCount ? left[i, j] : right[i, j - left.ColumnCount]
        );

    private static Matrix<double> Stacked(Matrix<double> upper, Matrix<double> lower) =>
        Beside(upper.Transpose(), lower.Transpose()).Transpose();
}

namespace Ridgeline.Control.Models;

/// <summary>Turns a continuous block into a discrete one.</summary>
internal static class Sampling
{
    // With the step cut until |Ah| is below 2^-10, five terms of the series are exact to rounding.
    private const int ExtraHalvings = 10;
    private const int TaylorTerms = 5;

    // Parameters may make A this many octaves faster than the sampling, or than it is at an ordinary point.
    private const int HalvingsForParameters = 16;
    private const int MostHalvings = 80;

    /// <summary>
    /// The block behind a zero-order hold. With F the integral of exp(At) over one sample, the state changes by
    /// F (Ax + Bu), so an integrator stays exactly one.
    /// </summary>
    public static Block Hold(Block block, double sampleTime)
    {
        if (!block.IsProper)
            throw new ArgumentException("zoh needs a proper transfer. For one that differentiates, use tustin.");
        ScalarMatrix integral = IntegralOfExponential(block.A, sampleTime, sampleTime);
        return block.With(block.A * integral, integral * block.B, block.C);
    }

    /// <summary>The block with s = (2 / T) (z - 1) / (z + 1).</summary>
    public static Block Tustin(Block block, double sampleTime)
    {
        if (block.Ports.Count > 0)
        {
            Block cut = Tustin(block.WithPortsCut(), sampleTime);
            var whole = new Block(cut.A, cut.B, cut.C, cut.Polynomial, block.Ports);
            return MinimalForm.Of(DelayPorts.Replaced(whole, TimeDomain.Discrete, delay => Shift(delay, sampleTime)));
        }

        var network = new Network(TimeDomain.Discrete);
        Scalar half = (Scalar)sampleTime / 2;
        LinearForm[] inputs = network.AddInputs(block.D.Columns);

        // The trapezoidal rule: x = q + (T / 2) x', where q changes by T x'.
        LinearForm[] sums = network.AddUnknowns(block.States);
        LinearForm[] states = network.AddUnknowns(block.States);
        LinearForm[] slopes = LinearForm.Add(LinearForm.Product(block.A, states), LinearForm.Product(block.B, inputs));
        network.Equate(states, LinearForm.Add(sums, Scaled(half, slopes)), states);
        network.Equate(network.Rate(sums), Scaled(sampleTime, slopes), sums);

        LinearForm[] outputs = LinearForm.Add(LinearForm.Product(block.C, states), block.Feed(inputs, Differentiate));
        return MinimalForm.Of(network.Reduce(outputs));

        LinearForm[] Differentiate(LinearForm[] signals)
        {
            LinearForm[] filtered = network.AddUnknowns(signals.Length);
            network.Equate(LinearForm.Add(network.Rate(filtered), Scaled(2, filtered)), signals, filtered);
            return Scaled(Scalar.One / half, network.Rate(filtered));
        }
    }

    /// <summary>
    /// The integral F of exp(At) over a duration of at most <paramref name="longest"/>. Doubling the time takes F to
    /// F (2I + AF), which loses no digits however small AF is.
    /// </summary>
    public static ScalarMatrix IntegralOfExponential(ScalarMatrix a, Scalar duration, double longest)
    {
        double norm = a.Entries.Select(entry => Math.Abs(entry.Sample)).Where(double.IsFinite).Sum();
        double octaves = Math.Max(0, Math.Log2(norm * longest)) + (a.IsConstant ? 0 : HalvingsForParameters);
        int halvings = (int)Math.Min(Math.Ceiling(octaves) + ExtraHalvings, MostHalvings);
        Scalar step = duration / ((Scalar)2).Power(halvings);

        ScalarMatrix identity = ScalarMatrix.Identity(a.Rows);
        ScalarMatrix series = identity;
        for (int k = TaylorTerms; k > 1; k--)
            series = identity + step / k * (a * series);
        ScalarMatrix integral = step * series;
        for (int k = 0; k < halvings; k++)
            integral *= 2 * identity + a * integral;
        return integral;
    }

    private static Transfer Shift(Scalar delay, double sampleTime) =>
        Delay.OfSamples(
            Delay.WholeSamples(delay, sampleTime)
                ?? throw new ArgumentException(
                    "a delay inside tustin must be a whole number of samples. zoh takes any delay."
                )
        );

    private static LinearForm[] Scaled(Scalar factor, LinearForm[] forms) =>
        Array.ConvertAll(forms, form => factor * form);
}

namespace Ridgeline.Control.Models;

/// <summary>The place of one delay of one signal.</summary>
internal sealed record DelayPort(Scalar Time) : Port(1, 1)
{
    /// <summary>
    /// Its equation, where that matters. A plant's delay and that of its model in a controller are two things, even if
    /// they are written alike, and the least difference between them may destabilize a neutral loop.
    /// </summary>
    public int Owner { get; init; }

    /// <summary>Ports with the same identity are one delay.</summary>
    public (Residue, int) Identity => (Time.Image, Owner);
}

/// <summary>The transfer exp(-time s).</summary>
internal sealed class Delay(Scalar time) : Transfer(1, 1)
{
    // On the imaginary axis a delay has the gain 1. This much more past the frequency 1 / time tells a balance where that is.
    private const double Lead = 1.1;

    public Scalar Time => time;

    /// <summary>The transfer exp(exponent).</summary>
    /// <exception cref="ArgumentException">The exponent is not a + b s.</exception>
    public static Transfer Exponential(Transfer exponent)
    {
        Block? block = exponent.IsScalar ? MinimalForm.Of(exponent.Realize(TimeDomain.Continuous)) : null;
        if (block is not { States: 0, Ports.Count: 0, Polynomial.Count: <= 2 })
            throw new ArgumentException("exp takes a number, or a multiple of s as in the delay exp(-2*s).");
        var gain = new StaticGain(Scalar.Apply(ScalarOperation.Functions["exp"], block.D[0, 0]));
        if (block.IsProper)
            return gain;
        return TransferAlgebra.Multiply(gain, new Delay(-block.Polynomial[1][0, 0]));
    }

    /// <summary>A system behind one delay for all its inputs, or one for each.</summary>
    public static Transfer AtInputs(Transfer system, IReadOnlyList<Scalar> times)
    {
        if (times.Count != 1 && times.Count != system.Columns)
            throw new ArgumentException(
                $"there are {times.Count} delays, but the system's inputs number {system.Columns}. Give one delay, or one for each."
            );
        if (times.Any(time => time is { IsConstant: true, Sample: < 0 }))
            throw new ArgumentException("a delay must be at least 0.");
        return TransferAlgebra.Multiply(system, TransferAlgebra.Diagonal([.. times.Select(time => new Delay(time))]));
    }

    /// <summary>The delay z^-samples, of any length.</summary>
    public static Transfer OfSamples(int samples)
    {
        if (samples > Network.MostStates)
            throw new ArgumentException($"this delay has {samples} samples; the limit is {Network.MostStates}.");
        if (samples == 0)
            return new StaticGain(1);
        return new MatrixSystem(
            ScalarMatrix.Of(samples, samples, (i, j) => i == j + 1 ? Scalar.One : Scalar.Zero),
            ScalarMatrix.Identity(samples).Pick(null, [0]),
            ScalarMatrix.Identity(samples).Pick([samples - 1], null),
            new ScalarMatrix(1, 1)
        );
    }

    /// <summary>The number of samples in a time, if that is a whole constant.</summary>
    public static int? WholeSamples(Scalar time, double sampleTime)
    {
        const double Rounding = 1e-12;
        double samples = time.Sample / sampleTime;
        bool isWhole = time.IsConstant && Math.Abs(samples - Math.Round(samples)) <= Rounding * samples;
        return isWhole ? (int)Math.Min(Math.Round(samples), int.MaxValue) : null;
    }

    public override LinearForm[] Connect(Network network, LinearForm[] inputs)
    {
        if (time.IsZero)
            return inputs;
        if (time is { IsConstant: true, Sample: < 0 })
            throw new ArgumentException("this looks into the future. A delay has a minus sign, as in exp(-2*s).");
        if (network.Time == TimeDomain.Discrete)
            throw new ArgumentException(
                "the diagram is discrete, so a delay must stand inside zoh(...), or be written z^-k."
            );
        if (network.Frequency is not { } frequency)
            return new PortTransfer(new DelayPort(time)).Connect(network, inputs);
        Scalar phase = frequency * time;
        return [(1 + Lead * phase) / (1 + phase) * inputs[0]];
    }
}

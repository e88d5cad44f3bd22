namespace Ridgeline.Control.Models;

/// <summary>Any stable system of a size whose gain is at most 1.</summary>
internal sealed record UncertainDynamics(string Name, int Rows, int Columns)
{
    // The corner of a sample lies within this many decades of the diagram's middle frequency.
    private const double Decades = 4;

    public OpenPort Port => new(Name, Columns, Rows);

    /// <summary>The numbers that pick a sample: its gain, the place of its corner, and its directions if it has several.</summary>
    public IEnumerable<UncertainNumber> SampleNumbers
    {
        get
        {
            yield return Number("gain", nominal: 0);
            yield return Number("corner", nominal: 0);
            for (int k = 1; k < Rows + Columns - 1; k++)
                yield return Number($"angle {k}", nominal: 0);
        }
    }

    /// <summary>
    /// A gain times an all-pass of first order, between two unit vectors. At one frequency that reaches every number in
    /// the unit disk, which is all that it takes to destabilize a loop (Zhou, Doyle and Glover, 1996, section 9.2).
    /// </summary>
    /// <param name="numbers">The <see cref="SampleNumbers"/>, each from -1 to 1.</param>
    /// <param name="frequency">The middle frequency; in discrete time, per sample.</param>
    /// <param name="time">The time domain.</param>
    public Transfer Sample(Scalar[] numbers, double frequency, TimeDomain time)
    {
        Scalar corner = frequency * Scalar.Apply(ScalarOperation.Power, 10, Decades * numbers[1]);
        Transfer top = TransferAlgebra.Polynomial([-1, corner]);
        Transfer bottom = TransferAlgebra.Polynomial([1, corner]);
        if (time == TimeDomain.Discrete)
        {
            Scalar pole = (2 - corner) / (2 + corner);
            top = TransferAlgebra.Polynomial([-pole, 1]);
            bottom = TransferAlgebra.Polynomial([1, -pole]);
        }
        Transfer allPass = TransferAlgebra.Multiply(top, TransferAlgebra.Invert(bottom));
        var left = new StaticGain(numbers[0] * UnitVector(numbers[2..(1 + Rows)]));
        var right = new StaticGain(UnitVector(numbers[(1 + Rows)..]).Transpose());
        return TransferAlgebra.Multiply(left, TransferAlgebra.Multiply(allPass, right));
    }

    private static ScalarMatrix UnitVector(Scalar[] angles)
    {
        var vector = new ScalarMatrix(angles.Length + 1, 1);
        Scalar rest = Scalar.One;
        foreach ((int k, Scalar angle) in angles.Index())
        {
            vector[k, 0] = rest * Scalar.Apply(ScalarOperation.Functions["cos"], Math.PI / 2 * angle);
            rest *= Scalar.Apply(ScalarOperation.Functions["sin"], Math.PI / 2 * angle);
        }
        vector[angles.Length, 0] = rest;
        return vector;
    }

    private UncertainNumber Number(string part, double nominal) =>
        new($"{Name} {part}", -1, nominal, 1) { Owner = Name };
}

/// <summary>What a diagram leaves uncertain.</summary>
internal sealed record Uncertainty(IReadOnlyList<UncertainNumber> Numbers, IReadOnlyList<UncertainDynamics> Dynamics)
{
    public static Uncertainty None { get; } = new([], []);

    public bool IsEmpty => Numbers.Count + Dynamics.Count == 0;

    /// <summary>What each name stands for in the nominal model.</summary>
    public IEnumerable<KeyValuePair<string, Transfer>> Nominal =>
        Numbers
            .Select(number => KeyValuePair.Create<string, Transfer>(number.Name, new StaticGain(number.Nominal)))
            .Concat(
                Dynamics.Select(block =>
                    KeyValuePair.Create<string, Transfer>(
                        block.Name,
                        new StaticGain(new ScalarMatrix(block.Rows, block.Columns))
                    )
                )
            );
}

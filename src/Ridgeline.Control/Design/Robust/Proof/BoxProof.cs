using Ridgeline.Control.Models;
using Ridgeline.Numerics;

namespace Ridgeline.Control.Design;

/// <summary>
/// Proves a claim by branch and bound over the uncertain numbers and the frequency together, so nothing rests on a grid. A
/// cell on which <see cref="CellTest"/> fails is halved in the variable most to blame. It serves one thread.
/// </summary>
internal sealed class BoxProof
{
    /// <summary>The work grows about threefold with each further number.</summary>
    public const int MostNumbers = 12;

    private const double SecondsPerCell = 1e-6;
    private const double SecondsPerLinkProduct = 4e-9;
    private const double SecondsPerOperation = 3e-8;
    private const double SecondsPerEntry = 3e-6;

    // A cell this narrow in the variable to blame is given up.
    private const double Narrowest = 1e-11;
    private const int Deepest = 2000;

    // A cell that reaches zero or infinity is cut at this ratio.
    private const double OpenRatio = 4;

    // The poles at the centre are looked at each time that a cell has failed this many more times.
    private const int FailuresPerLook = 6;

    private readonly VaryingSystem _system;
    private readonly UncertainBox _box;
    private readonly TimeDomain _time;
    private readonly int[] _varying;
    private readonly CellLoop _loop;
    private readonly double[] _centres;
    private readonly double[] _radii;
    private readonly double[] _widths;

    // The cells that wait, each as its depth and the two ends of each variable.
    private double[] _stack = [];
    private int _waiting;
    private int _culprits;

    public BoxProof(Channel channel, UncertainBox box, double[] x, TimeDomain time)
    {
        _box = box;
        _time = time;
        _varying =
        [
            .. new ScalarProgram([.. channel.Block.Entries])
                .Parameters.Where(index => index >= box.First)
                .Order()
                .Select(index => index - box.First),
        ];
        int[] enclosed = [.. _varying.Take(MostNumbers).Select(index => box.First + index)];
        _system = new VaryingSystem(channel, [.. x, .. box.Nominal], enclosed);
        _loop = new CellLoop(_system, enclosed.Length, time);
        _centres = new double[_varying.Length];
        _radii = new double[_varying.Length];
        _widths = new double[_varying.Length + 1];
    }

    /// <summary>Why there can be no proof, as the end of a sentence; null if there can.</summary>
    public string? Obstacle
    {
        get
        {
            if (_varying.Any(index => _box.Numbers[index].Owner is not null))
                return "only samples of the unmodelled dynamics were tried";
            if (_varying.Length > MostNumbers)
                return $"a proof is limited to {MostNumbers} uncertain numbers";
            return _system.Enclosure.IsPossible
                ? null
                : "an uncertain number stands in a function for which there is no proof";
        }
    }

    /// <summary>Whether a pole lies beyond the claim's line at some uncertain values.</summary>
    public Func<double[], Claim, bool> HasPoleBeyond { get; init; } = (_, _) => false;

    public Func<bool> IsStopped { get; init; } = () => false;

    private int Frequency => _varying.Length;

    private int CellLength => 2 * _widths.Length + 1;

    /// <param name="claim">The claim.</param>
    /// <param name="scale">The factor by which the box has grown about its nominal values.</param>
    /// <param name="mostSeconds">The limit on the reckoned work.</param>
    public Verdict Prove(Claim claim, double scale, double mostSeconds)
    {
        UncertainNumber[] numbers = [.. _varying.Select(index => _box.Numbers[index].Scaled(scale))];
        var test = new CellTest(_loop, claim, _widths.Length);
        double cost = CostOfCell(claim);
        double[] cell =
        [
            .. numbers.SelectMany(number => new[] { number.Least, number.Most }),
            claim.Band.Low,
            Math.Min(claim.Band.High, _time.HighestFrequency()),
            0,
        ];
        Array.Fill(_radii, double.NaN);
        _culprits = 0;
        _waiting = 0;
        Push(cell);
        double seconds = 0;
        for (; _waiting > 0 && seconds < mostSeconds && !IsStopped(); seconds += cost)
        {
            _stack.AsSpan(--_waiting * CellLength, CellLength).CopyTo(cell);
            if (Holds(test, claim, cell, numbers))
                continue;
            bool looksAtPoles =
                (_culprits != 0 || test.MayHavePole) && cell[^1] % FailuresPerLook == FailuresPerLook - 1;
            bool isRefuted = _culprits == 0 && test.IsRefuted;
            if (isRefuted || (looksAtPoles && IsDeep(cell) && HasPoleBeyond(CentreValues(), claim)))
                return new Verdict(IsProved: false, seconds, CentreValues());

            // Cells close in on an unstable region from its stable side, so the last one is where a search should look.
            if (!TryHalve(cell, MostToBlame(test)))
                return new Verdict(IsProved: false, seconds, CentreValues());
        }
        return new Verdict(IsProved: _waiting == 0, seconds);
    }

    // Most cells fail only because they are still large. A narrow range of frequencies is the sign of a pole.
    private bool IsDeep(double[] cell) => _widths[Frequency] < 0.02 || cell[^1] > 10 * _widths.Length;

    private double CostOfCell(Claim claim)
    {
        bool hasScalings = claim.Structure is { RowBlocks.Length: > 1, ColumnBlocks.Length: > 1 };
        return SecondsPerCell
            + SecondsPerLinkProduct
                * _loop.Links
                * (Math.Pow(_system.Order, 2) + Math.Pow(_loop.Links, 2) / 4 + 8 * _loop.Links)
            + SecondsPerOperation * _system.Enclosure.Operations
            + (hasScalings ? SecondsPerEntry * _system.Inputs * _system.Outputs : 0);
    }

    private double[] CentreValues()
    {
        double[] values = [.. _box.Nominal];
        foreach ((int k, int index) in _varying.Index())
            values[index] = _centres[k];
        return values;
    }

    private bool Holds(CellTest test, Claim claim, double[] cell, UncertainNumber[] numbers)
    {
        bool isSameBox = true;
        for (int k = 0; k < Frequency; k++)
        {
            var ball = new Ball((cell[2 * k] + cell[2 * k + 1]) / 2, (cell[2 * k + 1] - cell[2 * k]) / 2);
            isSameBox &= ball == new Ball(_centres[k], _radii[k]);
            (_centres[k], _radii[k]) = ball;
            _widths[k] = 2 * ball.Radius / numbers[k].Width;
        }
        double from = cell[2 * Frequency];
        double to = cell[2 * Frequency + 1];
        _widths[Frequency] = 1 - from / to;
        if (!isSameBox)
            _culprits = _system.Enclose(_centres, _radii) | NegativeDelays();
        if (_culprits != 0)
            return false;
        _loop.MoveTo(claim.Line, from, to);
        return test.Holds(claim.Band.Lift(to), _widths);
    }

    // A delay that is negative at the centre has no system, whatever its enclosure says.
    private int NegativeDelays()
    {
        int culprits = 0;
        foreach (int slot in _system.DelaySlots)
            culprits |= _system.Enclosure.Centre(slot) < 0 ? _system.Enclosure.Dependence(slot) : 0;
        return culprits;
    }

    private int MostToBlame(CellTest test)
    {
        Span<double> blame = test.Blame;
        if (_culprits != 0 || !Kernels.IsFinite(blame) || Kernels.MaxAbs(blame) == 0)
        {
            for (int k = 0; k < blame.Length; k++)
                blame[k] = _culprits == 0 || !int.IsEvenInteger(_culprits >> k) ? _widths[k] : 0;
        }
        int worst = Frequency;
        for (int k = 0; k < Frequency; k++)
        {
            if (blame[k] > blame[worst])
                worst = k;
        }
        return worst;
    }

    private bool TryHalve(double[] cell, int variable)
    {
        double from = cell[2 * variable];
        double to = cell[2 * variable + 1];
        double middle = variable == Frequency ? MiddleFrequency(from, to) : (from + to) / 2;
        if (_widths[variable] < Narrowest || ++cell[^1] > Deepest || !(from < middle && middle < to))
            return false;
        cell[2 * variable] = middle;
        Push(cell);
        cell[2 * variable] = from;
        cell[2 * variable + 1] = middle;
        Push(cell);
        return true;
    }

    private static double MiddleFrequency(double from, double to)
    {
        if (double.IsInfinity(to))
            return from == 0 ? 1 : OpenRatio * from;
        return from == 0 ? to / OpenRatio : Math.Sqrt(from * to);
    }

    private void Push(double[] cell) =>
        cell.CopyTo(Workspace.Reserve(ref _stack, ++_waiting * CellLength)[^CellLength..]);
}

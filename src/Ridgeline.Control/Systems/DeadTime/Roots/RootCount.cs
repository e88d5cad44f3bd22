using System.Numerics;
using Ridgeline.Numerics;

namespace Ridgeline.Control.Systems;

/// <summary>A point of a vertical line, with the derivative of the determinant's logarithm and its value over its modulus.</summary>
internal readonly record struct PhaseSample(double Frequency, Complex Slope, Complex Phase);

/// <summary>
/// Counts a delayed loop's roots to the right of a vertical line, by the argument principle. The determinant's phase is
/// followed along each stretch between places where <see cref="SmallGain"/> knows it, and each root makes the two differ by pi.
/// </summary>
internal sealed class RootCount
{
    public const int MostSamples = 400_000;
    private const int MostSearchSamples = 6000;

    // Over one step the logarithm may change by this much, which is far less than half a turn...
    private const double LargestChange = 0.8;

    // ...and the phase may part by this much from the integral of its derivative.
    private const double LargestMismatch = 0.2;
    private const double StepGrowth = 1.6;

    // The quotient is whole but for rounding, unless the phase was lost on the way.
    private const double Wholeness = 0.01;

    private readonly DelayedMatrices _system;
    private PhaseSample[] _samples = [];
    private int _count;
    private bool _isChecking;

    public RootCount(DelayedMatrices system, LinearAlgebra linearAlgebra)
    {
        _system = system;
        Pencil = new DelayPencil(system, system.Shape.LoopOrder, linearAlgebra);
        Difference = new DifferencePart(system, linearAlgebra);
        SmallGain = new SmallGain(system, Difference, linearAlgebra);
    }

    /// <summary>The equations of the loop without its weights.</summary>
    public DelayPencil Pencil { get; }

    public DifferencePart Difference { get; }

    public SmallGain SmallGain { get; }

    /// <summary>The samples of the last count, which resolve the roots beside its stretches. The last two lie where the gain is small.</summary>
    public ReadOnlySpan<PhaseSample> Samples => _samples.AsSpan(0, _count);

    /// <summary>How far left of the axis a root must lie to be stable by more than rounding.</summary>
    public double RoundingMargin
    {
        get
        {
            double rate = 1 / _system.LongestDelay();
            foreach (Complex pole in SmallGain.CutPoles)
                rate = Math.Min(rate, pole == 0 ? rate : Complex.Abs(pole));
            return Stability.RoundingMargin * rate;
        }
    }

    /// <summary>Takes the system's present matrices; false if they are not finite.</summary>
    /// <param name="isChecking">Whether to take shorter steps, and many more of them before giving up.</param>
    public bool TryLoad(bool isChecking)
    {
        if (!_system.IsFinite || !SmallGain.TryLoad())
            return false;
        _isChecking = isChecking;
        Pencil.Load();
        Difference.Load(isChecking);
        return true;
    }

    /// <summary>Whether a count shows that no root, and no chain, lies to the right of a line.</summary>
    /// <param name="line">The line.</param>
    /// <param name="leavesNoGap">Whether the samples must also cover what lies between the stretches.</param>
    public bool IsClearRightOf(double line, bool leavesNoGap = false)
    {
        // Only roots on the right turn the phase backwards, so a search gives up once it has lost several turns.
        double leastTurn = _isChecking ? double.NegativeInfinity : -Math.PI * (_system.Shape.LoopOrder + 2);
        if (!SmallGain.TryScan(line) || Count(line, leastTurn, most: 0) != 0)
            return false;
        if (!leavesNoGap || SmallGain.Large.Count == 1)
            return true;
        _count = 0;
        return FollowPhase(line, new Stretch(0, SmallGain.Large[^1].To), isLast: true, leastTurn) is not null;
    }

    /// <summary>The number of roots to the right of a line; null if they cannot be counted, or not within so many radians of ripple.</summary>
    public int? RightOf(double line, double mostRipple)
    {
        _count = 0;
        if (!SmallGain.TryScan(line))
            return null;
        double width = 0;
        for (int k = 0; k < SmallGain.Large.Count; k++)
            width += SmallGain.Large[k].To - SmallGain.Large[k].From;
        return width * _system.LongestDelay() <= mostRipple ? Count(line, double.NegativeInfinity, int.MaxValue) : null;
    }

    // A root near the step would bend the logarithm, or part the phase from the integral of its derivative.
    private static bool IsClearOfRoots(PhaseSample last, PhaseSample next, double change, double largestChange)
    {
        double step = next.Frequency - last.Frequency;
        double bend = Complex.Abs(next.Slope - last.Slope) * step;
        double integral = (last.Slope.Real + next.Slope.Real) / 2 * step;
        return bend < largestChange && Math.Abs(change - integral) < LargestMismatch;
    }

    // It stops once it has found more than the most that are of interest.
    private int? Count(double line, double leastTurn, int most)
    {
        _count = 0;
        int total = 0;
        for (int k = 0; k < SmallGain.Large.Count && total <= most; k++)
        {
            Stretch stretch = SmallGain.Large[k];
            if (FollowPhase(line, stretch, isLast: k == SmallGain.Large.Count - 1, leastTurn) is not { } turn)
                return null;
            double known = SmallGain.PhaseAt(Samples[^1].Frequency) - (k > 0 ? SmallGain.PhaseAt(stretch.From) : 0);
            double count = (known - turn) / Math.PI;
            if (!(Math.Abs(count - Math.Round(count)) < Wholeness && count > -Wholeness))
                return null;
            total += (int)Math.Round(count);
        }
        return total;
    }

    private double? FollowPhase(double line, Stretch stretch, bool isLast, double leastTurn)
    {
        double largestChange = _isChecking ? LargestChange / 2 : LargestChange;
        double longestStep = 1 / _system.TotalDelay();
        PhaseSample last = SampleAt(line, stretch.From);
        Append(last);
        double turn = 0;
        double step = stretch.To;
        for (int tries = 0; tries < (_isChecking ? MostSamples : MostSearchSamples) && turn > leastTurn; tries++)
        {
            step = Math.Min(step, Math.Min(longestStep, largestChange / Complex.Abs(last.Slope)));
            if (!(last.Frequency + step > last.Frequency))
                return null;
            PhaseSample next = SampleAt(line, last.Frequency + step);
            double change = (next.Phase * Complex.Conjugate(last.Phase)).Phase;
            if (!IsClearOfRoots(last, next, change, largestChange))
            {
                step /= 2;
                continue;
            }
            turn += change;
            Append(next);

            // A step may overshoot into the gap, which is wider than that. The last stretch gets one more.
            if ((isLast ? last : next).Frequency >= stretch.To)
                return turn;
            last = next;
            step *= StepGrowth;
        }
        return null;
    }

    private PhaseSample SampleAt(double line, double frequency)
    {
        Pencil.Factor(new Complex(line, frequency));
        return new PhaseSample(frequency, Pencil.LogDerivative(), Pencil.Phase);
    }

    private void Append(PhaseSample sample) => Workspace.Reserve(ref _samples, ++_count)[^1] = sample;
}

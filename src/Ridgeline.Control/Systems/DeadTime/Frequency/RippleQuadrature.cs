using System.Numerics;
using MathNet.Numerics;
using MathNet.Numerics.Integration;

namespace Ridgeline.Control.Systems;

/// <summary>
/// A rule for integrals over frequency of a function of a delayed response. The ripple is resolved for some periods, and
/// then faded out by an error function, under which an oscillation integrates to almost nothing. Its mean over the
/// delays' phases fades in, which is smooth and is integrated to infinity. Each refinement doubles the resolved part.
/// </summary>
internal sealed class RippleQuadrature(
    DelayedResponseCurve curve,
    DelayedMatrices system,
    SmallGain smallGain,
    Envelope envelope
)
{
    // The fade's deviation, in radians of the longest delay's phase. It leaves exp(-12) of an oscillation...
    private const double Fade = 5;

    // ...and is cut off at this many deviations on each side.
    private const double FadeDeviations = 4.5;

    // A mode that has not decayed by this many time constants when its echo returns still interferes with it.
    private const double Forgotten = 20;

    // No more radians than this are resolved for the sake of such a mode, or of a band's end.
    private const double MostResolved = 3000;
    private const int PhasesForOneDelay = 4;
    private const int PhasesForSeveral = 12;
    private const int MostDoublingsOfPhases = 5;
    private const double Tail = 4;

    // The mean is a small part of the integral and most of the work, so a search takes it in longer steps.
    private const double RoughFactor = 2;

    private static readonly GaussLegendreRule Rule = new(0, 1, 5);

    private readonly double[] _phases = new double[system.Shape.GroupCount];
    private Action<double, double> _add = null!;
    private double _middle;
    private double _deviation;
    private int _refinement;

    public void Run(double low, double high, int refinement, Action<double, double> add)
    {
        _add = add;
        _refinement = refinement;
        double scale = Math.ScaleB(1 / system.LongestDelay(), refinement);
        double start = FindStartOfFade(low, high, MostResolved * scale);
        _deviation = Fade * scale;
        _middle = start + FadeDeviations * _deviation;
        double end = _middle + FadeDeviations * _deviation;

        double from = low;
        foreach (double frequency in curve.Grid)
        {
            if (frequency <= from || from >= high)
                continue;
            Cover(from, Math.Min(frequency, high), isMean: false);
            from = frequency;
        }
        March(from, Math.Min(end, high), isMean: false);
        if (high <= start)
            return;

        double far = Math.Max(Tail * end, Tail * Math.Max(smallGain.Top, envelope.FastestPole));
        March(Math.Max(start, low), double.IsFinite(high) ? high : Math.Max(far, low), isMean: true);
        if (double.IsInfinity(high))
            Cover(Math.Max(far, low), high, isMean: true);
    }

    private double FindStartOfFade(double low, double high, double limit)
    {
        double start = curve.Grid[^1];
        foreach (Complex pole in envelope.Poles)
        {
            double memory = Forgotten / system.LongestDelay();
            if (pole.Imaginary > 0 && Math.Abs(pole.Real) < memory && pole.Imaginary < limit)
                start = Math.Max(start, pole.Imaginary + memory);
        }
        if (low < limit)
            start = Math.Max(start, low);
        return high < limit ? Math.Max(start, high) : start;
    }

    private void March(double from, double to, bool isMean)
    {
        while (from < to)
        {
            double step = CutResponse.StepAmong(envelope.Poles, new Complex(0, from));
            if (isMean && _refinement == 0)
                step *= RoughFactor;
            if (!isMean)
                step = Math.Min(step, RippleStep(from));
            else if (from < _middle + FadeDeviations * _deviation)
                step = Math.Min(step, (_refinement == 0 ? RoughFactor : 1) * 1.5 * _deviation);
            Cover(from, Math.Min(from + step, to), isMean);
            from += step;
        }
    }

    // Where the gain round the delays is g, the roots lie -log(g) radians of their phase from the axis.
    private double RippleStep(double frequency)
    {
        const double Shortest = 0.005;
        const double Longest = 2;
        double distance = -Math.Log(1 - smallGain.RoomAt(frequency));
        return Math.Clamp(distance, Shortest, Longest) / (1 + Math.Min(_refinement, 2)) / system.TotalDelay();
    }

    // A cell that reaches infinity is integrated in 1 / w.
    private void Cover(double from, double to, bool isMean)
    {
        for (int k = 0; k < Rule.Order; k++)
        {
            double share = Rule.GetAbscissa(k);
            double frequency = double.IsFinite(to) ? from + share * (to - from) : from / share;
            double weight = Rule.GetWeight(k) * (double.IsFinite(to) ? to - from : frequency / share);
            if (isMean)
                AddMean(frequency, weight * FadedIn(frequency));
            else
                _add(frequency, weight * (1 - FadedIn(frequency)));
        }
    }

    // The error function, stretched so that it is exactly 0 and 1 where it is cut off.
    private double FadedIn(double frequency)
    {
        double place = (frequency - _middle) / _deviation;
        if (Math.Abs(place) >= FadeDeviations)
            return place < 0 ? 0 : 1;
        return (
                1
                + SpecialFunctions.Erf(place / Constants.Sqrt2) / SpecialFunctions.Erf(FadeDeviations / Constants.Sqrt2)
            ) / 2;
    }

    // The phases are those of neighbouring frequencies, so that delays which are multiples of one another stay in step.
    private void AddMean(double frequency, double weight)
    {
        bool isPeriodic = _phases.Length == 1;
        int doublings = Math.Min(_refinement, MostDoublingsOfPhases);
        int count = (isPeriodic ? PhasesForOneDelay : PhasesForSeveral) << doublings;
        double spacing = isPeriodic ? Math.Tau / count : 1;
        for (int k = 0; k < count; k++)
        {
            double neighbour = frequency + (k - (count - 1) / 2.0) * spacing / system.LongestDelay();
            for (int group = 0; group < _phases.Length; group++)
                _phases[group] = isPeriodic ? k * spacing : neighbour * system.Delays[group];
            curve.Freeze(_phases);

            // The fourth power of a sine has the mean 3/8.
            double window = isPeriodic ? 1 : Math.Pow(double.SinPi((k + 0.5) / count), 4) * 8 / 3;
            _add(frequency, weight * window / count);
        }
        curve.IsFrozen = false;
    }
}

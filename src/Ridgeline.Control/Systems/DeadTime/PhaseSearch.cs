using Ridgeline.Numerics;

namespace Ridgeline.Control.Systems;

/// <summary>
/// The highest value of a function of the delays' phases, each of which is free. The phases 0 and pi are tried in all
/// combinations, since real systems often peak there, and then points that fill the torus evenly. From the best few
/// the search climbs along one phase after another.
/// </summary>
internal sealed class PhaseSearch
{
    private const int MostSignPatterns = 64;
    private const int SamplesPerPhase = 12;
    private const int CheckingFactor = 20;
    private const int Climbs = 2;
    private const int CheckingClimbs = 8;
    private const int MostSweeps = 12;
    private const int CheckingSweeps = 200;
    private const double Settled = 1e-12;

    // Each climb along one phase stays within this angle.
    private const double Stride = 1;

    private readonly Func<double> _function;
    private readonly Func<double, double> _depth;
    private readonly double[] _increments;
    private readonly double[] _best;
    private double[] _values = [];
    private int _climbing;

    /// <param name="count">The number of phases.</param>
    /// <param name="function">The function, which reads <see cref="Phases"/>.</param>
    public PhaseSearch(int count, Func<double> function)
    {
        _function = function;
        _depth = Depth;
        _increments = EvenIncrements(count);
        _best = new double[count];
        Phases = new double[count];
    }

    /// <summary>Where the function is asked for, and after a search where it is highest.</summary>
    public double[] Phases { get; }

    private int SignPatterns => (int)Math.Min(Math.Pow(2, Phases.Length), MostSignPatterns);

    /// <summary>The highest value over the phases 0 and pi alone.</summary>
    public double MaximizeOverSigns()
    {
        Span<double> values = Sample(SignPatterns);
        int highest = IndexOfLargest(values);
        MoveToSample(highest);
        return values[highest];
    }

    public double Maximize(bool isChecking)
    {
        int samples = SignPatterns + SamplesPerPhase * Phases.Length * (isChecking ? CheckingFactor : 1);
        Span<double> values = Sample(samples);
        double highest = double.NegativeInfinity;
        for (int climb = 0; climb < (isChecking ? CheckingClimbs : Climbs); climb++)
        {
            int start = IndexOfLargest(values);
            MoveToSample(start);
            double top = Climb(values[start], isChecking ? CheckingSweeps : MostSweeps);
            values[start] = double.NegativeInfinity;
            if (top <= highest)
                continue;
            highest = top;
            Phases.CopyTo(_best, 0);
        }
        _best.CopyTo(Phases, 0);
        return highest;
    }

    /// <summary>The inverse powers of the root of x^(d + 1) = x + 1, whose multiples fill a cube evenly (Roberts, 2018).</summary>
    public static double[] EvenIncrements(int count)
    {
        const int Iterations = 40;
        double root = 2;
        for (int k = 0; k < Iterations; k++)
            root = Math.Pow(1 + root, 1.0 / (count + 1));
        return [.. Enumerable.Range(1, count).Select(power => Math.Pow(root, -power))];
    }

    private static int IndexOfLargest(ReadOnlySpan<double> values)
    {
        int largest = 0;
        for (int k = 1; k < values.Length; k++)
        {
            if (values[k] > values[largest])
                largest = k;
        }
        return largest;
    }

    private Span<double> Sample(int count)
    {
        Span<double> values = Workspace.Reserve(ref _values, count);
        for (int k = 0; k < count; k++)
        {
            MoveToSample(k);
            values[k] = _function();
        }
        return values;
    }

    private void MoveToSample(int index)
    {
        for (int k = 0; k < Phases.Length; k++)
        {
            if (index < SignPatterns)
                Phases[k] = Math.PI * ((index >> k) & 1);
            else
                Phases[k] = (index - SignPatterns + 1) * _increments[k] % 1 * Math.Tau;
        }
    }

    private double Climb(double value, int mostSweeps)
    {
        for (int sweep = 0; sweep < mostSweeps && double.IsFinite(value); sweep++)
        {
            double before = value;
            for (_climbing = 0; _climbing < Phases.Length; _climbing++)
            {
                double phase = Phases[_climbing];
                LinePoint top = LineSearches.Minimize(_depth, phase - Stride, phase + Stride, new(phase, -value));
                Phases[_climbing] = top.Place;
                value = -top.Value;
            }
            if (value - before <= Settled * Math.Abs(value))
                break;
        }
        return value;
    }

    private double Depth(double phase)
    {
        Phases[_climbing] = phase;
        return -_function();
    }
}

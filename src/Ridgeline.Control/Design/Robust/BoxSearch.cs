using Ridgeline.Numerics;

namespace Ridgeline.Control.Design;

/// <summary>A point of the unit cube, with a function's value there.</summary>
internal sealed record CubePoint(double[] Place, double Value);

/// <summary>
/// Looks for the highest values of a function on the unit cube. It samples the corners and points that fill the cube
/// evenly, and climbs from the best of them by projected BFGS. The kinks of a worst case are valleys, which an ascent
/// leaves by itself (Apkarian, Dao and Noll, 2015, section III). The result does not depend on the number of threads.
/// </summary>
/// <param name="dimension">The number of variables.</param>
/// <param name="create">Makes the function for one thread.</param>
/// <param name="pace">The threads, and when to stop.</param>
internal sealed class BoxSearch(int dimension, Func<IFunction> create, Examination pace)
{
    // Work is dealt to this many functions, whose warm starts then are the same on any number of threads.
    private const int Shares = 4;
    private const int MostCorners = 64;
    private const int SamplesPerVariable = 12;
    private const int FewestClimbs = 6;
    private const int MostSteps = 60;
    private const int MostHalvings = 25;
    private const double FirstStep = 0.25;
    private const double SufficientRise = 1e-4;
    private const double Settled = 1e-11;

    private readonly Lazy<IFunction>[] _functions =
    [
        .. Enumerable.Range(0, Shares).Select(_ => new Lazy<IFunction>(create)),
    ];

    /// <summary>The ends of all climbs, the highest first. Each known point is the start of one.</summary>
    public CubePoint[] Run(IReadOnlyList<double[]> known)
    {
        CubePoint[] given = Map(
            known,
            (function, place) => new CubePoint(place, function.Evaluate(place)),
            mayStop: false
        );
        CubePoint[] sampled = Map(
            Samples(),
            (function, place) => new CubePoint(place, function.Evaluate(place)),
            mayStop: true
        );
        IEnumerable<CubePoint> best = sampled.OrderByDescending(point => point.Value).Take(FewestClimbs + dimension);
        CubePoint[] starts = [.. given, .. best];
        bool isDecided = dimension == 0 || starts.Any(start => double.IsPositiveInfinity(start.Value));
        CubePoint[] ends = isDecided ? [] : Map(starts, Climb, mayStop: true);
        return [.. ends.Concat(starts).OrderByDescending(point => point.Value)];
    }

    private List<double[]> Samples()
    {
        var random = new Random(0);
        List<double[]> samples = [];
        int corners = (int)Math.Min(Math.Pow(2, dimension), MostCorners);
        bool takesAll = Math.Pow(2, dimension) <= MostCorners;
        for (int k = 0; k < corners && dimension > 0; k++)
            samples.Add([
                .. Enumerable.Range(0, dimension).Select(j => takesAll ? (k >> j) & 1 : (double)random.Next(2)),
            ]);
        double[] increments = Systems.PhaseSearch.EvenIncrements(dimension);
        for (int k = 0; k < SamplesPerVariable * dimension; k++)
            samples.Add([.. increments.Select(increment => (0.5 + k * increment) % 1)]);
        return samples;
    }

    private CubePoint[] Map<T>(IReadOnlyList<T> items, Func<IFunction, T, CubePoint> map, bool mayStop)
    {
        var results = new CubePoint?[items.Count];
        Parallel.For(
            0,
            Math.Min(Shares, items.Count),
            new ParallelOptions { MaxDegreeOfParallelism = pace.Threads },
            share =>
            {
                for (int k = share; k < items.Count && !(mayStop && pace.IsStopped()); k += Shares)
                    results[k] = map(_functions[share].Value, items[k]);
            }
        );
        return [.. results.OfType<CubePoint>()];
    }

    private CubePoint Climb(IFunction function, CubePoint start)
    {
        CubePoint point = start with { Value = function.Evaluate(start.Place) };
        if (!double.IsFinite(point.Value))
            return point;
        double[] slope = SlopeOf(function);
        RealMatrix? inverse = null;
        for (int step = 0; step < MostSteps && !pace.IsStopped(); step++)
        {
            if (StepFrom(function, point, slope, inverse) is not { } next)
            {
                if (inverse is null)
                    break;
                inverse = null;
                continue;
            }
            double rise = next.Value - point.Value;
            if (!double.IsFinite(next.Value) || rise <= Settled * Math.Abs(next.Value - start.Value))
                return next;
            double[] nextSlope = SlopeOf(function);
            inverse = Update(inverse, Difference(next.Place, point.Place), Difference(slope, nextSlope));
            point = next;
            slope = nextSlope;
        }
        return point;
    }

    private double[] SlopeOf(IFunction function)
    {
        double[] slope = new double[dimension];
        function.Gradient(slope);
        return Kernels.IsFinite(slope) ? slope : new double[dimension];
    }

    private static double[] Difference(double[] x, double[] y) => [.. x.Zip(y, (left, right) => left - right)];

    private static CubePoint? StepFrom(IFunction function, CubePoint point, double[] slope, RealMatrix? inverse)
    {
        double[] free = [.. slope.Zip(point.Place, (rise, place) => place == (rise > 0 ? 1 : 0) ? 0 : rise)];
        double steepest = Kernels.MaxAbs(free);
        if (steepest == 0)
            return null;
        double[] direction = [.. free.Select((rise, j) => rise == 0 ? 0 : Along(j))];
        for (int k = 0; k < MostHalvings; k++)
        {
            double[] place =
            [
                .. point.Place.Zip(direction, (from, move) => Math.Clamp(from + Math.ScaleB(move, -k), 0, 1)),
            ];
            double promise = Kernels.Dot(slope, Difference(place, point.Place));
            if (!(promise > Kernels.Epsilon * Math.Abs(point.Value)))
                return null;
            double value = function.Evaluate(place);
            if (value - point.Value > SufficientRise * promise)
                return new CubePoint(place, value);
        }
        return null;

        double Along(int j) => inverse is null ? FirstStep * free[j] / steepest : Kernels.Dot(inverse.Column(j), free);
    }

    // Nocedal and Wright (2006), eqs. 6.17 and 6.20, for the variables that moved. Where the function bends upwards, it starts afresh.
    private RealMatrix? Update(RealMatrix? inverse, double[] step, double[] fall)
    {
        double[] change = [.. fall.Zip(step, (own, moved) => moved == 0 ? 0 : own)];
        double curvature = Kernels.Dot(step, change);
        if (!(curvature > 0))
            return null;
        if (inverse is null)
        {
            inverse = new RealMatrix(dimension, dimension);
            inverse.SetDiagonal(curvature / Kernels.Dot(change, change));
        }
        double[] work =
        [
            .. Enumerable.Range(0, dimension).Select(j => -Kernels.Dot(inverse.Column(j), change) / curvature),
        ];
        Kernels.AddScaled((1 - Kernels.Dot(work, change)) / (2 * curvature), step, work);
        for (int j = 0; j < dimension; j++)
        {
            Kernels.AddScaled(work[j], step, inverse.Column(j));
            Kernels.AddScaled(step[j], work, inverse.Column(j));
        }
        return inverse;
    }
}

using Ridgeline.Numerics;

namespace Ridgeline.Control.Systems;

/// <summary>
/// Collocation at the Radau points of the interval from 0 to 1, which damps stiff modes at any step (Hairer and Wanner,
/// 1996, section IV.5). The last point is the interval's end and none is its start, so a signal may jump there.
/// </summary>
internal static class Radau
{
    public const int Stages = 8;

    /// <summary>The roots of the difference of Legendre's polynomials of degrees 8 and 7.</summary>
    private static readonly double[] Points = FindPoints();

    // One over the product of each point's distances to the others.
    private static readonly double[] Factors =
    [
        .. Points.Select(point =>
            Points.Where(other => other != point).Aggregate(1.0, (p, other) => p / (point - other))
        ),
    ];

    /// <summary>From a polynomial's rises since the start to its slopes, at the points.</summary>
    public static RealMatrix Slopes { get; } = FindSlopes();

    /// <summary>The sum of each row of <see cref="Slopes"/>.</summary>
    public static double[] RowSums { get; } =
    [.. Enumerable.Range(0, Stages).Select(i => Enumerable.Range(0, Stages).Sum(j => Slopes[i, j]))];

    /// <summary>Column k has the shares of the points' values in the value at k / 8.</summary>
    public static RealMatrix EvenShares { get; } = FindEvenShares();

    public static double Point(int stage) => Points[stage];

    /// <summary>The share of each point's value in their polynomial's value at a place.</summary>
    public static void FillShares(double place, Span<double> shares)
    {
        double before = 1;
        for (int k = 0; k < Stages; k++)
        {
            shares[k] = before * Factors[k];
            before *= place - Points[k];
        }
        double after = 1;
        for (int k = Stages - 1; k >= 0; k--)
        {
            shares[k] *= after;
            after *= place - Points[k];
        }
    }

    private static double[] FindPoints()
    {
        const int Cells = 400;
        List<double> points = [];
        for (int k = 0; k < Cells - 1; k++)
        {
            LinePoint lower = At((double)k / Cells);
            LinePoint upper = At((k + 1.0) / Cells);
            if (lower.Value > 0 != upper.Value > 0)
                points.Add(LineSearches.FindRoot(place => At(place).Value, lower, upper));
        }
        return [.. points, 1];

        static LinePoint At(double place)
        {
            double lower = 1;
            double higher = 2 * place - 1;
            for (int n = 1; n < Stages; n++)
                (lower, higher) = (higher, ((2 * n + 1) * (2 * place - 1) * higher - n * lower) / (n + 1));
            return new LinePoint(place, higher - lower);
        }
    }

    // Berrut and Trefethen (2004), eq. 9.4, with the start as one more node.
    private static RealMatrix FindSlopes()
    {
        var slopes = new RealMatrix(Stages, Stages);
        for (int i = 0; i < Stages; i++)
        {
            slopes[i, i] = 1 / Points[i];
            foreach (int j in Enumerable.Range(0, Stages).Where(j => j != i))
            {
                slopes[i, j] = Factors[j] * Points[i] / (Factors[i] * Points[j] * (Points[i] - Points[j]));
                slopes[i, i] += 1 / (Points[i] - Points[j]);
            }
        }
        return slopes;
    }

    private static RealMatrix FindEvenShares()
    {
        var shares = new RealMatrix(Stages, Stages + 1);
        for (int k = 0; k <= Stages; k++)
            FillShares((double)k / Stages, shares.Column(k));
        return shares;
    }
}

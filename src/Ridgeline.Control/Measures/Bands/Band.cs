using System.Numerics;
using Ridgeline.Numerics;

namespace Ridgeline.Control.Measures;

/// <summary>A range of frequencies; in discrete time, in radians per sample.</summary>
internal sealed record Band(double Low, double High)
{
    public static Band All { get; } = new(0, double.PositiveInfinity);

    /// <summary>How many lags 1 / (s / High + 1) were added to make the response proper. A measure takes them out again.</summary>
    public int Lags { get; init; }

    /// <summary>The factor that undoes those lags.</summary>
    public double Lift(double frequency) =>
        Lags == 0 ? 1 : Math.Pow(Complex.Abs(new Complex(1, frequency / High)), Lags);

    /// <summary>The points of a grid within the band, with the band's ends if the grid passes them.</summary>
    public ReadOnlySpan<double> Cut(ReadOnlySpan<double> grid, ref double[] workspace)
    {
        double low = Math.Max(Low, grid[0]);
        double high = Math.Min(High, grid[^1]);
        if (low >= high)
            return [];
        Span<double> inside = Workspace.Reserve(ref workspace, grid.Length + 2);
        int count = 0;
        inside[count++] = low;
        foreach (double frequency in grid)
        {
            if (frequency > low && frequency < high)
                inside[count++] = frequency;
        }
        inside[count++] = high;
        return inside[..count];
    }
}

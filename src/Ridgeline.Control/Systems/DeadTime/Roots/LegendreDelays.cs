using Ridgeline.Numerics;

namespace Ridgeline.Control.Systems;

/// <summary>
/// A delayed loop with each delay replaced by its strictly proper Padé approximation. The states are the Legendre
/// coefficients of the port's history (Voelker and Eliasmith, 2018), which stay well conditioned at high degrees.
/// </summary>
internal static class LegendreDelays
{
    // A delay of zero still needs a rate.
    private const double LeastShare = 1e-6;

    /// <summary>The state matrix: the loop's own states, and then <paramref name="degree"/> for each port.</summary>
    public static RealMatrix Close(DelayedMatrices system, int degree)
    {
        DelayedShape shape = system.Shape;
        int order = shape.LoopStates + degree * shape.Ports;
        var closed = new RealMatrix(order, order);
        for (int state = 0; state < shape.LoopStates; state++)
            AddRow(system, shape.Ports + state, factor: 1, degree, closed, state);
        for (int port = 0; port < shape.Ports; port++)
        {
            int first = shape.LoopStates + degree * port;
            double delay = Math.Max(system.DelayOf(port), LeastShare * system.LongestDelay());
            for (int i = 0; i < degree; i++)
            {
                double rate = (2 * i + 1) / delay;
                AddRow(system, port, rate * Alternate(i), degree, closed, first + i);
                for (int j = 0; j < degree; j++)
                    closed[first + i, first + j] -= rate * Alternate(Math.Max(i - j, 0));
            }
        }
        return closed;
    }

    private static int Alternate(int power) => int.IsEvenInteger(power) ? 1 : -1;

    // What returns from a port is the sum of its coefficients.
    private static void AddRow(
        DelayedMatrices system,
        int source,
        double factor,
        int degree,
        RealMatrix closed,
        int row
    )
    {
        DelayedShape shape = system.Shape;
        for (int state = 0; state < shape.LoopStates; state++)
            closed[row, state] += factor * system.Whole[source, shape.Ports + state];
        for (int k = 0; k < degree * shape.Ports; k++)
            closed[row, shape.LoopStates + k] += factor * system.Whole[source, k / degree];
    }
}

using Ridgeline.Numerics;

namespace Ridgeline.Control.Systems;

/// <summary>
/// The moments at which a delayed step response, or a low derivative of it, jumps (Bellen and Zennaro, 2003, chapter 2).
/// A jump that returns from one port is sent on to the others, smoothed once by each integration on its way.
/// </summary>
internal sealed class Breakpoints(DelayedMatrices system)
{
    /// <summary>Sums of delays that agree to this share are one moment.</summary>
    public const double SameMoment = 1e-13;

    // The control of the error copes with a jump in any higher derivative.
    private const double MostOrder = 6;

    // Round a neutral loop a jump only shrinks. It is followed down to about this share of its size.
    private const double Faded = 1e-10;
    private const double LeastFading = 1e-5;
    private const double LargestFading = 0.25;

    private readonly int _ports = system.Shape.Ports;

    // The integrations on the shortest way to each port, from each port and lastly from the input.
    private readonly RealMatrix _orders = new(system.Shape.Ports, system.Shape.Ports + 1);
    private readonly double[] _toStates = new double[system.Shape.States];
    private readonly double[] _sent = new double[system.Shape.Ports];
    private readonly PriorityQueue<(int Port, double Order), double> _pending = new();

    /// <summary>The next moment, or infinity.</summary>
    public double Next => _pending.TryPeek(out _, out double moment) ? moment : double.PositiveInfinity;

    /// <summary>Begins with the step, given by how much a jump shrinks on one way round a neutral loop.</summary>
    public void Begin(double shrinkage)
    {
        double fading = Math.Clamp(MostOrder * Math.Log(shrinkage) / Math.Log(Faded), LeastFading, LargestFading);
        for (int source = 0; source < _ports; source++)
            FindOrders(source, _orders.Column(source), fading);
        FindOrders(system.Shape.Order, _orders.Column(_ports), fading);
        _pending.Clear();
        _orders.Column(_ports).CopyTo(_sent);
        Send(0);
        Pass(0);
    }

    /// <summary>Sends on the jumps that return at a moment. A delay of zero returns them at once, with a higher order.</summary>
    public void Pass(double moment)
    {
        double latest = moment * (1 + SameMoment);
        while (Next <= latest)
        {
            Array.Fill(_sent, double.PositiveInfinity);
            while (Next <= latest)
            {
                (int source, double order) = _pending.Dequeue();
                for (int port = 0; port < _ports; port++)
                    _sent[port] = Math.Min(_sent[port], order + _orders[port, source]);
            }
            Send(moment);
        }
    }

    private void Send(double moment)
    {
        for (int port = 0; port < _ports; port++)
        {
            if (_sent[port] <= MostOrder)
                _pending.Enqueue((port, _sent[port]), moment + system.DelayOf(port));
        }
    }

    private void FindOrders(int column, Span<double> orders, double fading)
    {
        Array.Fill(_toStates, double.PositiveInfinity);
        orders.Fill(double.PositiveInfinity);
        Spread(column, order: 0, orders);
        for (int order = 1; order <= MostOrder; order++)
        {
            for (int state = 0; state < _toStates.Length; state++)
            {
                if (_toStates[state] == order)
                    Spread(_ports + state, order, orders);
            }
        }
        foreach (ref double order in orders)
            order = Math.Max(order, fading);
    }

    private void Spread(int column, int order, Span<double> orders)
    {
        ReadOnlySpan<double> entries = system.Whole.Column(column);
        for (int port = 0; port < _ports; port++)
        {
            if (entries[port] != 0)
                orders[port] = Math.Min(orders[port], order);
        }
        for (int state = 0; state < _toStates.Length; state++)
        {
            if (entries[_ports + state] != 0)
                _toStates[state] = Math.Min(_toStates[state], order + 1);
        }
    }
}

using System.Numerics;
using Ridgeline.Numerics;

namespace Ridgeline.Control.Systems;

/// <summary>
/// Follows a delayed system's distance from its steady state under a unit step, panel by panel. That distance obeys the
/// equations without the input, so it dies out with no floor of rounding. Each panel keeps the values of all ports and
/// states at its Radau points, from which <see cref="DelayedAdjoint"/> takes the gradient.
/// </summary>
internal sealed class DelayedMarch
{
    private const int Stages = Radau.Stages;

    // At a jump, moments this close to a panel's edge are read on the intended side of it.
    private const double Bias = 10 * Breakpoints.SameMoment;

    // The history has errors of its own, so what returns from it is held to a wider tolerance.
    private const double HistoryAllowance = 10;

    private readonly DelayedMatrices _system;
    private readonly int _ports;
    private readonly int _order;

    // The size of each port and state, and lastly of the output.
    private readonly double[] _sizes;
    private double[] _unknowns = [];
    private double[] _lengths = [];

    public DelayedMarch(DelayedSystem system)
    {
        _system = system.Matrices;
        _ports = _system.Shape.Ports;
        _order = _system.Shape.Order;
        _sizes = new double[_order + 1];
        Steady = new double[_order];
        Pencil = new DelayPencil(_system, _order, system.LinearAlgebra);
        History = new PortHistory(_ports);
        Equations = new PanelEquations(_system, _sizes);
    }

    public DelayPencil Pencil { get; }

    public PortHistory History { get; }

    public PanelEquations Equations { get; }

    /// <summary>The ports and states in the end.</summary>
    public double[] Steady { get; }

    public int Panels => History.Panels;

    public double Now => History.StartOf(Panels);

    public double Length(int panel) => _lengths[panel];

    /// <summary>A panel's unknowns: all stages of the first port, then of the next, and so on through the states.</summary>
    public Span<double> Unknowns(int panel) => _unknowns.AsSpan(panel * _order * Stages, _order * Stages);

    /// <summary>Begins at the step, and returns the final value of the output.</summary>
    /// <param name="cutPoles">Frequencies at which the signals may be at their largest.</param>
    public double Begin(ReadOnlySpan<Complex> cutPoles)
    {
        Pencil.Load();
        FindSizes(cutPoles);
        Pencil.Factor(0);
        ReadOnlySpan<Complex> steady = Pencil.Solve(input: 0);
        double final = _system.Whole[_order, _order];
        for (int i = 0; i < _order; i++)
        {
            Steady[i] = steady[i].Real;
            final += _system.Whole[_order, i] * Steady[i];
        }
        History.Clear();
        for (int port = 0; port < _ports; port++)
            History.Before[port] = -Steady[port];
        Equations.Forget();
        return final;
    }

    /// <summary>Computes the next panel without taking it, and returns its relative error, or infinity.</summary>
    public double Try(double length)
    {
        Workspace.Reserve(ref _lengths, Panels + 1)[^1] = length;
        Workspace.Reserve(ref _unknowns, (Panels + 1) * _order * Stages);
        Span<double> unknowns = Unknowns(Panels);
        for (int stage = 0; stage < Stages; stage++)
        {
            for (int port = 0; port < _ports; port++)
            {
                bool isKnown = TryFindSource(Panels, port, stage, out int source, out double moment);
                unknowns[port * Stages + stage] = isKnown ? History.At(source, port, moment) : 0;
            }
            for (int state = _ports; state < _order; state++)
                unknowns[state * Stages + stage] = StateAtStart(state) * Radau.RowSums[stage] / length;
        }
        if (!Equations.TrySolve(length, unknowns))
            return double.PositiveInfinity;
        double error = Math.Max(ErrorAtStart(unknowns), ErrorOfReturns(unknowns, length) / HistoryAllowance);
        return double.IsNaN(error) ? double.PositiveInfinity : error;
    }

    /// <summary>Takes the panel last tried, writes its output at the Radau points, and returns its largest relative size.</summary>
    public double Take(double end, Span<double> output)
    {
        int panel = Panels;
        History.Add(end);
        for (int port = 0; port < _ports; port++)
            ApplyRow(port, panel, History.Values(panel, port));
        ApplyRow(_order, panel, output);

        double largest = Note(_order, output);
        for (int i = 0; i < _order; i++)
            largest = Math.Max(largest, Note(i, Unknowns(panel).Slice(i * Stages, Stages)));
        return largest;
    }

    /// <summary>Finds when, and in which earlier panel, a port's value at a stage was sent; false if within the same one.</summary>
    public bool TryFindSource(int panel, int port, int stage, out int source, out double moment)
    {
        double reading = History.StartOf(panel) + Radau.Point(stage) * _lengths[panel];
        moment = reading - _system.DelayOf(port);
        source = History.PanelAt(moment - Bias * reading, panel);
        return Equations.SentWithin(port, stage, _lengths[panel]) is null;
    }

    private double StateAtStart(int state) =>
        Panels == 0 ? -Steady[state] : Unknowns(Panels - 1)[(state + 1) * Stages - 1];

    // The peak of each signal's frequency response gives its size before it has moved, in any units.
    private void FindSizes(ReadOnlySpan<Complex> cutPoles)
    {
        const double LeastSize = 1e-150;
        Array.Fill(_sizes, LeastSize);
        Pencil.RaiseSizes(0, _sizes);
        Pencil.RaiseSizes(new Complex(0, 1 / _system.LongestDelay()), _sizes);
        foreach (Complex pole in cutPoles)
        {
            // A point well off the axis keeps a sharp resonance from passing for a large step response.
            if (pole.Imaginary >= 0)
                Pencil.RaiseSizes(Complex.Abs(pole) * new Complex(1, 1), _sizes);
        }

        // The output may be a small difference of large signals.
        const double CancellingShare = 1e-3;
        for (int i = 0; i < _order; i++)
            _sizes[_order] += CancellingShare * Math.Abs(_system.Whole[_order, i]) * _sizes[i];
    }

    // The polynomial through the stages alone misses the start by the highest term of the one that includes it.
    private double ErrorAtStart(ReadOnlySpan<double> unknowns)
    {
        double error = 0;
        for (int state = _ports; state < _order; state++)
        {
            double extrapolated = Kernels.Dot(Radau.EvenShares.Column(0), unknowns.Slice(state * Stages, Stages));
            error = Math.Max(error, Math.Abs(extrapolated - StateAtStart(state)) / _sizes[state]);
        }
        return error;
    }

    // The stages may pass over a narrow pulse in the history, so the middle of each panel that they span is checked.
    private double ErrorOfReturns(ReadOnlySpan<double> unknowns, double length)
    {
        Span<double> shares = stackalloc double[Stages];
        double error = 0;
        for (int port = 0; port < _ports; port++)
        {
            double from = Now - _system.DelayOf(port);
            double to = Math.Min(from + length, Now);
            int first = Math.Max(0, History.PanelAt(from, Panels));
            for (int panel = first; panel < Panels && History.StartOf(panel) < to; panel++)
            {
                double lower = Math.Max(from, History.StartOf(panel));
                double upper = Math.Min(to, History.StartOf(panel + 1));
                if (upper - lower <= Bias * Now)
                    continue;
                double middle = (lower + upper) / 2;
                Radau.FillShares((middle - from) / length, shares);
                double mismatch =
                    Kernels.Dot(shares, unknowns.Slice(port * Stages, Stages)) - History.At(panel, port, middle);
                error = Math.Max(error, Math.Abs(mismatch) / _sizes[port]);
            }
        }
        return error;
    }

    private void ApplyRow(int row, int panel, Span<double> values)
    {
        values.Clear();
        for (int i = 0; i < _order; i++)
            Kernels.AddScaled(_system.Whole[row, i], Unknowns(panel).Slice(i * Stages, Stages), values);
    }

    private double Note(int signal, ReadOnlySpan<double> values)
    {
        double size = Kernels.MaxAbs(values);
        _sizes[signal] = Math.Max(_sizes[signal], size);
        return size / _sizes[signal];
    }
}

using Ridgeline.Numerics;

namespace Ridgeline.Control.Systems;

/// <summary>The gradient in the matrices of a measure of a <see cref="DelayedMarch"/>: its very steps, taken backwards.</summary>
internal sealed class DelayedAdjoint(DelayedSystem system, DelayedMarch march)
{
    private const int Stages = Radau.Stages;

    private readonly int _ports = system.Matrices.Shape.Ports;
    private readonly int _order = system.Matrices.Shape.Order;
    private readonly double[] _multipliers = new double[system.Matrices.Shape.Order * Stages];

    // The derivatives in the states at the end of the panel at hand.
    private readonly double[] _costate = new double[system.Matrices.Shape.Order];

    public void Begin()
    {
        system.Gradient.Clear();
        march.History.ClearFactors();
        Array.Clear(_costate);
    }

    /// <summary>Takes back one panel, the last first, given the derivatives in its output at the Radau points.</summary>
    public void StepBack(int panel, ReadOnlySpan<double> onOutput)
    {
        Array.Clear(_multipliers);
        Observe(_order, onOutput);
        for (int port = 0; port < _ports; port++)
            Observe(port, march.History.Factors(panel, port));
        for (int state = _ports; state < _order; state++)
            Multipliers(state)[^1] += _costate[state];

        // Most measures depend on one early place, and so on nothing after it.
        if (Kernels.MaxAbs(_multipliers) == 0 && Kernels.MaxAbs(onOutput) == 0)
            return;
        march.Equations.SolveTransposed(march.Length(panel), _multipliers);
        AddToRow(_order, panel, onOutput);
        for (int state = _ports; state < _order; state++)
        {
            AddToRow(state, panel, Multipliers(state));
            _costate[state] = Kernels.Dot(Multipliers(state), Radau.RowSums) / march.Length(panel);
        }
        for (int port = 0; port < _ports; port++)
        {
            PassToSources(panel, port);
            AddToRow(port, panel, march.History.Factors(panel, port));
        }
    }

    /// <summary>Takes back the start, where everything is minus its steady value, given the derivative in the final value.</summary>
    public void End(double onFinal)
    {
        march.History.BeforeFactors.CopyTo(_costate, 0);
        RealMatrix gradient = system.Gradient.Whole;
        gradient[_order, _order] += onFinal;
        for (int i = 0; i < _order; i++)
        {
            gradient[_order, i] += onFinal * march.Steady[i];
            _costate[i] = onFinal * system.Matrices.Whole[_order, i] - _costate[i];
        }
        march.Pencil.AddUnknownsGradient(_costate, system.Gradient);
    }

    private Span<double> Multipliers(int signal) => _multipliers.AsSpan(signal * Stages, Stages);

    private void Observe(int row, ReadOnlySpan<double> factors)
    {
        for (int i = 0; i < _order; i++)
            Kernels.AddScaled(system.Matrices.Whole[row, i], factors, Multipliers(i));
    }

    private void AddToRow(int row, int panel, ReadOnlySpan<double> factors)
    {
        for (int i = 0; i < _order; i++)
            system.Gradient.Whole[row, i] += Kernels.Dot(factors, march.Unknowns(panel).Slice(i * Stages, Stages));
    }

    private void PassToSources(int panel, int port)
    {
        for (int stage = 0; stage < Stages; stage++)
        {
            bool isEarlier = march.TryFindSource(panel, port, stage, out int source, out double moment);
            march.History.DependOn(isEarlier ? source : panel, port, moment, Multipliers(port)[stage]);
        }
    }
}

using Ridgeline.Numerics;

namespace Ridgeline.Control.Systems;

/// <summary>
/// The collocation equations of one panel, whose unknowns are each port and each state at each Radau point. A port's
/// value is known from the history, unless its delay is so short that it was sent within the same panel. The factors of
/// recent lengths are kept, since a few lengths serve a whole response.
/// </summary>
internal sealed class PanelEquations
{
    private const int Stages = Radau.Stages;
    private const int MostKept = 48;
    private const int MostStoredNumbers = 4_000_000;

    // A length is the difference of two moments, and has their rounding.
    private const double SameLength = 1e-11;

    private readonly DelayedMatrices _system;
    private readonly double[] _sizes;
    private readonly int _ports;
    private readonly int _order;
    private readonly Factored?[] _kept;
    private int _made;

    /// <param name="system">The system.</param>
    /// <param name="sizes">The size of each port and state, by which rows are scaled.</param>
    public PanelEquations(DelayedMatrices system, double[] sizes)
    {
        _system = system;
        _sizes = sizes;
        _ports = system.Shape.Ports;
        _order = system.Shape.Order;
        _kept = new Factored?[(int)Math.Clamp(MostStoredNumbers / Math.Pow(Stages * _order, 2), 2, MostKept)];
    }

    /// <summary>Drops all factors, after the system has changed.</summary>
    public void Forget() => _made = 0;

    /// <summary>Where in the same panel a port's value at a stage was sent; null if that was before the panel.</summary>
    public double? SentWithin(int port, int stage, double length)
    {
        // A panel may be one delay long, and its end then reads the end of the panel before.
        const double Rounding = 1e-9;
        double place = Radau.Point(stage) - _system.DelayOf(port) / length;
        return place > Rounding ? place : null;
    }

    /// <summary>Replaces the right side by the unknowns; false if the equations are singular.</summary>
    public bool TrySolve(double length, Span<double> x)
    {
        if (Find(length) is not { } factored)
            return false;
        factored.Scale(x);
        factored.Lu.Solve(x);
        return true;
    }

    /// <summary>Solves with the transposed matrix, of a length that has been solved for.</summary>
    public void SolveTransposed(double length, Span<double> x)
    {
        Factored factored = Find(length)!;
        factored.Lu.SolveTransposed(x);
        factored.Scale(x);
    }

    private Factored? Find(double length)
    {
        for (int k = Math.Min(_made, _kept.Length) - 1; k >= 0; k--)
        {
            if (Math.Abs(_kept[k]!.Length - length) <= SameLength * length)
                return _kept[k];
        }
        Factored fresh = _kept[_made++ % _kept.Length] ??= new Factored(_order);
        Write(length, fresh);
        fresh.Length = fresh.Lu.TryFactor() ? length : double.NaN;
        return double.IsNaN(fresh.Length) ? null : fresh;
    }

    private void Write(double length, Factored target)
    {
        RealMatrix matrix = target.Lu.Entries;
        matrix.Clear();
        for (int row = 0; row < _order; row++)
        {
            double size = _sizes[row] * (row < _ports ? 1 : Stages * Stages / length);
            for (int column = 0; column < _order && row >= _ports; column++)
                size += Math.Abs(_system.Whole[row, column]) * _sizes[column];
            target.RowScales[row] = 1 / size;
            for (int stage = 0; stage < Stages; stage++)
            {
                if (row < _ports)
                    WritePort(row, stage, length, 1 / size, matrix);
                else
                    WriteState(row, stage, length, 1 / size, matrix);
            }
        }
    }

    private void WritePort(int port, int stage, double length, double scale, RealMatrix matrix)
    {
        int row = port * Stages + stage;
        matrix[row, row] = scale;
        if (SentWithin(port, stage, length) is not { } place)
            return;
        Span<double> shares = stackalloc double[Stages];
        Radau.FillShares(place, shares);
        for (int column = 0; column < _order; column++)
        {
            for (int k = 0; k < Stages; k++)
                matrix[row, column * Stages + k] -= scale * shares[k] * _system.Whole[port, column];
        }
    }

    private void WriteState(int state, int stage, double length, double scale, RealMatrix matrix)
    {
        int row = state * Stages + stage;
        for (int k = 0; k < Stages; k++)
            matrix[row, state * Stages + k] = scale * Radau.Slopes[stage, k] / length;
        for (int column = 0; column < _order; column++)
            matrix[row, column * Stages + stage] -= scale * _system.Whole[state, column];
    }

    private sealed class Factored(int order)
    {
        public RealLu Lu { get; } = new(order * Stages);

        public double[] RowScales { get; } = new double[order];

        public double Length { get; set; }

        public void Scale(Span<double> x)
        {
            for (int row = 0; row < order; row++)
                Kernels.Scale(RowScales[row], x.Slice(row * Stages, Stages));
        }
    }
}

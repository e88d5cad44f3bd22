using Ridgeline.Numerics;

namespace Ridgeline.Control.Systems;

/// <summary>
/// What was sent to each port: a constant before the step, and then a polynomial on each panel, given by its values at
/// the Radau points. On the way back it also holds a measure's derivatives in those values.
/// </summary>
internal sealed class PortHistory(int ports)
{
    private double[] _starts = [0];
    private double[] _values = [];
    private double[] _factors = [];

    public int Panels { get; private set; }

    /// <summary>The constants before the step.</summary>
    public double[] Before { get; } = new double[ports];

    /// <summary>The derivatives in <see cref="Before"/>.</summary>
    public double[] BeforeFactors { get; } = new double[ports];

    public double StartOf(int panel) => _starts[panel];

    public Span<double> Values(int panel, int port) => _values.AsSpan(PlaceOf(panel, port), Radau.Stages);

    public Span<double> Factors(int panel, int port) => _factors.AsSpan(PlaceOf(panel, port), Radau.Stages);

    public void Clear() => Panels = 0;

    /// <summary>Appends a panel, whose values are then to be filled in.</summary>
    public void Add(double end)
    {
        Panels++;
        Workspace.Reserve(ref _starts, Panels + 1)[^1] = end;
        Workspace.Reserve(ref _values, PlaceOf(Panels, 0));
    }

    public void ClearFactors()
    {
        Workspace.Reserve(ref _factors, PlaceOf(Panels, 0)).Clear();
        Array.Clear(BeforeFactors);
    }

    /// <summary>The panel that holds a moment, among the first <paramref name="known"/>; -1 before the step.</summary>
    public int PanelAt(double moment, int known)
    {
        int found = Array.BinarySearch(_starts, 0, known, moment);
        return found >= 0 ? found : ~found - 1;
    }

    /// <summary>The value of one panel's polynomial.</summary>
    public double At(int panel, int port, double moment)
    {
        if (panel < 0)
            return Before[port];
        Span<double> shares = stackalloc double[Radau.Stages];
        FillShares(panel, moment, shares);
        return Kernels.Dot(shares, Values(panel, port));
    }

    /// <summary>Says that the measure depends on <see cref="At"/> by a factor.</summary>
    public void DependOn(int panel, int port, double moment, double factor)
    {
        if (panel < 0)
        {
            BeforeFactors[port] += factor;
            return;
        }
        Span<double> shares = stackalloc double[Radau.Stages];
        FillShares(panel, moment, shares);
        Kernels.AddScaled(factor, shares, Factors(panel, port));
    }

    private int PlaceOf(int panel, int port) => (panel * ports + port) * Radau.Stages;

    private void FillShares(int panel, double moment, Span<double> shares)
    {
        double place = (moment - _starts[panel]) / (_starts[panel + 1] - _starts[panel]);
        Radau.FillShares(Math.Clamp(place, 0, 1), shares);
    }
}

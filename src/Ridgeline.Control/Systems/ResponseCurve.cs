using System.Numerics;
using MathNet.Numerics.Integration;

namespace Ridgeline.Control.Systems;

/// <summary>
/// A stable system's frequency response, as a measure sees it. In discrete time frequencies are in radians per sample.
/// It serves one thread, and does not allocate.
/// </summary>
internal abstract class ResponseCurve(TimeDomain time, int inputs, int outputs)
{
    private static readonly GaussLegendreRule Rule = new(0, 1, 10);

    public TimeDomain Time => time;

    public int Inputs => inputs;

    public int Outputs => outputs;

    /// <summary>
    /// Frequencies from 0 on, so close that the response bends only gently between them. They reach the highest one,
    /// unless the rest is left to <see cref="SearchRipple"/>.
    /// </summary>
    public abstract ReadOnlySpan<double> Grid { get; }

    /// <summary>Whether the delays have the phases that a reader of the ripple has kept, whatever the frequency.</summary>
    public bool IsFrozen { get; set; }

    /// <summary>Whether the response's size still depends on the delays' phases at infinite frequency.</summary>
    public virtual bool HasRippleAtInfinity => false;

    /// <summary>Whether <see cref="Integrate"/> has no use for refinements.</summary>
    public virtual bool IsQuadratureExact => true;

    /// <summary>Takes the system as it now is; false unless its loop is stable.</summary>
    /// <param name="isChecking">Whether to spend many times the work on a finer grid and on accuracy.</param>
    public abstract bool TryLoad(bool isChecking);

    /// <summary>The transfer matrix, column after column. The next call overwrites it.</summary>
    public abstract Span<Complex> At(double frequency);

    /// <summary>The derivative of the first entry in the frequency.</summary>
    public abstract Complex SlopeAt(double frequency);

    public abstract void ClearGradient();

    /// <summary>Adds the gradient of the sum of Re(factor times entry), over the entries at one frequency.</summary>
    public abstract void AddGradient(double frequency, ReadOnlySpan<Complex> factors);

    /// <summary>False if a pole of a weight turns out to lie within a band, with no zero to cancel it.</summary>
    public virtual bool IsBoundedOn(double low, double high) => true;

    /// <summary>The highest score at infinite frequency, over all phases of the delays.</summary>
    public virtual double HighestAtInfinity(IRippleReader reader) =>
        reader.Score(At(double.PositiveInfinity), double.PositiveInfinity);

    /// <summary>Shows a reader those parts of a band beyond the grid that may matter to it.</summary>
    public virtual void SearchRipple(IRippleReader reader, double low, double high) { }

    /// <summary>
    /// Calls <paramref name="add"/> with each frequency and weight of a rule for integrals over a band. By default that is
    /// Gauss's rule on each cell of the grid, and in 1 / w on the cell that reaches infinity.
    /// </summary>
    public virtual void Integrate(double low, double high, int refinement, Action<double, double> add)
    {
        double from = low;
        foreach (double end in Grid)
        {
            double width = Math.Min(end, high) - from;
            if (!(width > 0))
                continue;
            for (int k = 0; k < Rule.Order; k++)
            {
                double share = Rule.GetAbscissa(k);
                double frequency = double.IsFinite(width) ? from + share * width : from / share;
                add(frequency, Rule.GetWeight(k) * (double.IsFinite(width) ? width : frequency / share));
            }
            from = Math.Min(end, high);
        }
    }
}

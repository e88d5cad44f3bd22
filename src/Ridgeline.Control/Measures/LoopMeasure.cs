using Ridgeline.Control.Models;
using Ridgeline.Control.Systems;

namespace Ridgeline.Control.Measures;

/// <summary>A measure's value by a method that shares no algorithm with the first.</summary>
/// <param name="Method">The method, as the subject of a sentence.</param>
/// <param name="Value">The value.</param>
internal sealed record Confirmation(string Method, double Value);

/// <summary>
/// One number of a closed loop, with its gradient, its second opinion and its picture. A measure asks the system for
/// what it needs, and a system that cannot give that says so. <see cref="MeasureCatalog"/> finds each by its name.
/// </summary>
internal abstract record LoopMeasure
{
    // One dense eigenvalue problem takes about these seconds, as a polynomial in its order.
    private const double SecondsPerCall = 2e-6;
    private const double SecondsPerEntry = 6e-8;
    private const double SecondsPerCubedOrder = 1e-9;

    // Each point of a frequency response takes an SVD, which outweighs all else from this many signals on.
    private const int ManySignals = 32;
    private const double SecondsPerCubedSignals = 5e-8;

    /// <summary>The name in files and on the command line.</summary>
    public abstract string Name { get; }

    /// <summary>The name with any settings, for results.</summary>
    public virtual string Title => Name;

    /// <summary>The loop that it looks at.</summary>
    public virtual LoopView View => LoopView.Poles;

    /// <summary>The time domain in which it tells of stability; null if it serves both.</summary>
    public virtual TimeDomain? Time => null;

    /// <summary>Whether it is defined for stable loops only.</summary>
    public virtual bool NeedsStability => false;

    /// <summary>Whether larger is better. Its quantity is then the negative, so that lower is always better.</summary>
    public virtual bool IsMargin => false;

    /// <summary>What a result shows for a margin that has no value.</summary>
    public virtual double WorstMargin => double.NegativeInfinity;

    /// <summary>Whether a review should call <see cref="Confirm"/>.</summary>
    public virtual bool HasSecondMethod => false;

    public virtual Smoothness Smoothness => Smoothness.Nonsmooth;

    /// <summary>The measure of one system.</summary>
    /// <exception cref="NotSupportedException">The system cannot give what the measure needs.</exception>
    public abstract Quantity Of(LinearSystem system);

    /// <summary>The measure of a loop, which for most is that of its system.</summary>
    public virtual Quantity Of(ILoop loop) => Of(loop.System);

    /// <summary>Roughly the seconds that a value and a gradient take for a dense system.</summary>
    public virtual double Cost(LoopSize size) => EigenvalueCost(size.States);

    /// <summary>
    /// What a solver follows in place of a measure that jumps: a continuous one that errs on the safe side, so that the
    /// measure meets any limit that it meets.
    /// </summary>
    public virtual LoopMeasure ForSearch(double? limit) => this;

    /// <summary>A smoother measure whose minimizers are good starts, or null if there is none.</summary>
    public virtual LoopMeasure? Smoothed(int squarings, double step) => null;

    /// <summary>The value for a stable system by a second method, or null if there is none.</summary>
    /// <param name="system">The system.</param>
    /// <param name="value">The value by the first, after which a further method need be tried only if they differ.</param>
    public virtual Confirmation? Confirm(LinearSystem system, double value) => null;

    /// <summary>Curves that the measure adds to the plot of a loop's poles.</summary>
    public virtual IEnumerable<Curve> DrawAmongPoles(LinearSystem system, string moment) => [];

    /// <summary>Figures of its own, of a scenario's stable loop.</summary>
    public virtual IEnumerable<Figure> Draw(string scenario, LinearSystem system) => [];

    protected static double EigenvalueCost(int order) =>
        SecondsPerCall + SecondsPerEntry * order * order + SecondsPerCubedOrder * Math.Pow(order, 3);

    protected static double SvdCost(int signals) =>
        signals > ManySignals ? SecondsPerCubedSignals * Math.Pow(signals, 3) : 0;
}

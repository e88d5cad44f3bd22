namespace Ridgeline.Control.Systems;

/// <summary>Something to be said of a value.</summary>
/// <param name="Text">The rest of a sentence whose subject is the value.</param>
/// <param name="IsWarning">Whether it is a reason not to trust the value.</param>
internal sealed record Caveat(string Text, bool IsWarning);

/// <summary>
/// One number of one <see cref="LinearSystem"/>, computed again and again as the system changes, without allocating.
/// Derivatives are of the last value, which was finite, and go into the system's own workspace for a gradient.
/// </summary>
internal abstract class Quantity
{
    /// <summary>A bound on <see cref="LinearSystem.Reach"/> that the last exact value gave for free, or infinity.</summary>
    public virtual double KnownReach => double.PositiveInfinity;

    /// <summary>What a reader should know of the last value; usually nothing.</summary>
    public virtual Caveat? Caveat => null;

    /// <summary>The value, with the freedom of <see cref="IHasCutoffs"/>. It is infinite outside the domain.</summary>
    /// <param name="floor">A value below this need not be exact.</param>
    /// <param name="ceiling">A value above this need not be exact.</param>
    /// <param name="isChecking">Whether to spend several times the work on a value that rounding cannot have spoilt.</param>
    public abstract double Evaluate(double floor, double ceiling, bool isChecking);

    /// <summary>The exact value, with the slow checks.</summary>
    public double Check() => Evaluate(double.NegativeInfinity, double.PositiveInfinity, isChecking: true);

    public abstract void Differentiate();

    /// <summary>As <see cref="IHasPieces.FindPieces"/>. Zero means that the quantity is its own single piece.</summary>
    public virtual int FindPieces(Span<double> values) => 0;

    public virtual void DifferentiatePiece(int piece) => Differentiate();

    /// <summary>Prepares <see cref="DifferentiateAlongChange"/>; false if the piece has no known second derivative.</summary>
    public virtual bool TryPrepareCurvature(int piece) => false;

    /// <summary>Writes how the prepared piece's gradient changes along the change that the model has written.</summary>
    public virtual void DifferentiateAlongChange() { }

    /// <summary>As <see cref="IHasSubdifferential.Enlarge"/>, given the way from the system's gradient to the variables.</summary>
    public virtual IReadOnlyList<SubgradientBlock>? Enlarge(double enlargement, Func<double[]> pullBack) => null;
}

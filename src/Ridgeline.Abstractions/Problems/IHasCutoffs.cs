namespace Ridgeline;

/// <summary>A function that saves work when its caller needs only some values exactly.</summary>
public interface IHasCutoffs
{
    /// <summary>
    /// As <see cref="IFunction.Evaluate"/>, but a value below the floor may come back as any number below the floor, and one above the
    /// ceiling as any number above the ceiling. No gradient is asked for then, and never any pieces.
    /// </summary>
    double Evaluate(ReadOnlySpan<double> x, double floor, double ceiling);
}

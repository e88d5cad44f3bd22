namespace Ridgeline;

/// <summary>How regular a function is. Solvers use it to save work.</summary>
public enum Smoothness
{
    /// <summary>May have kinks, but is differentiable almost everywhere.</summary>
    Nonsmooth,

    /// <summary>Continuously differentiable in its domain.</summary>
    Smooth,

    /// <summary>Affine: the gradient is constant.</summary>
    Linear,
}

/// <summary>A scalar function with its gradient. An instance serves one thread and owns its workspace.</summary>
public interface IFunction
{
    /// <summary>How regular the function is.</summary>
    Smoothness Smoothness { get; }

    /// <summary>What profiles and messages call the function. Without a name, they call it by its place in the problem.</summary>
    string? Name => null;

    /// <summary>As an inequality, it holds to this share of the problem's tolerance, in which a tiny bound would otherwise drown.</summary>
    double ToleranceFactor => 1;

    /// <summary>The value at <paramref name="x"/>, or positive infinity outside the domain.</summary>
    double Evaluate(ReadOnlySpan<double> x);

    /// <summary>Writes the gradient at the point last evaluated. Called only if the value there was finite.</summary>
    void Gradient(Span<double> gradient);
}

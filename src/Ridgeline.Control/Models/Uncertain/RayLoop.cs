using Ridgeline.Control.Systems;
using Ridgeline.Numerics;

namespace Ridgeline.Control.Models;

/// <summary>
/// A loop whose uncertain numbers move along a ray: from their nominal values, at the scale 0, through those that its
/// variables give, at the scale 1. A new point puts it at the scale 0.
/// </summary>
/// <param name="whole">The loop as a function of all parameters.</param>
/// <param name="toAll">The map from the variables to all parameters.</param>
/// <param name="box">The uncertain numbers.</param>
internal sealed class RayLoop(ILoop whole, AffineMap toAll, UncertainBox box) : ILoop
{
    private readonly double[] _through = new double[toAll.Offset.Length];
    private readonly double[] _at = new double[toAll.Offset.Length];
    private readonly double[] _gradient = new double[toAll.Offset.Length];
    private double _scale;

    public LinearSystem System => whole.System;

    public string Fault => whole.Fault;

    /// <summary>A scale at which trouble was once found, and which a search along the ray must not step over.</summary>
    public double Hint { get; init; }

    /// <summary>Whether the ray never leaves the nominal values.</summary>
    public bool IsStill => _through.AsSpan(box.First).SequenceEqual(box.Nominal);

    public bool TryUpdate(ReadOnlySpan<double> x)
    {
        toAll.Apply(x, _through);
        return TryMoveTo(0);
    }

    public bool TryMoveTo(double scale)
    {
        _scale = scale;
        _through.CopyTo(_at, 0);
        for (int k = 0; k < box.Nominal.Length; k++)
            _at[box.First + k] = box.Nominal[k] + scale * Direction(k);
        return whole.TryUpdate(_at);
    }

    /// <summary>The derivative in the scale, of the quantity whose gradient the system holds.</summary>
    public double SlopeAlongRay()
    {
        whole.PullBack(_gradient);
        double slope = 0;
        for (int k = 0; k < box.Nominal.Length; k++)
            slope += _gradient[box.First + k] * Direction(k);
        return slope;
    }

    public void PullBack(Span<double> gradient)
    {
        whole.PullBack(_gradient);
        Kernels.Scale(_scale, _gradient.AsSpan(box.First));
        toAll.PullBack(_gradient, gradient);
    }

    private double Direction(int number) => _through[box.First + number] - box.Nominal[number];
}

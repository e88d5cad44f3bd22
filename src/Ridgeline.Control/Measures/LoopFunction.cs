using Ridgeline.Control.Models;
using Ridgeline.Control.Systems;
using Ridgeline.Numerics;

namespace Ridgeline.Control.Measures;

/// <summary>Weight times a measure of a loop, less an offset and over a unit, as a function of the loop's variables.</summary>
internal sealed class LoopFunction(ILoop loop, LoopMeasure measure)
    : IFunction,
        IHasCutoffs,
        IHasPieces,
        IHasUnit,
        IHasSubdifferential
{
    private readonly Quantity _quantity = measure.Of(loop);
    private double _value;
    private int _dimension;

    public string? Name { get; init; }

    /// <summary>The measure's factor, above zero.</summary>
    public double Weight { get; set; } = 1;

    public double Offset { get; set; }

    public double Unit { get; init; } = 1;

    /// <summary>
    /// Whether the next value gets the quantity's slow checks. An answer is measured by a fresh function, whose later
    /// values are at points so close that it need only remember what the checks found.
    /// </summary>
    public bool ChecksNextValue { get; set; }

    public Smoothness Smoothness => measure.Smoothness;

    /// <inheritdoc cref="Quantity.KnownReach"/>
    public double KnownReach => _quantity.KnownReach;

    public double Evaluate(ReadOnlySpan<double> x) => Evaluate(x, double.NegativeInfinity, double.PositiveInfinity);

    public double Evaluate(ReadOnlySpan<double> x, double floor, double ceiling)
    {
        _dimension = x.Length;
        if (!loop.TryUpdate(x))
            return _value = double.PositiveInfinity;
        double low = (floor * Unit + Offset) / Weight;
        double high = (ceiling * Unit + Offset) / Weight;
        double value = _quantity.Evaluate(low, high, ChecksNextValue);
        ChecksNextValue = false;
        _value = Excess(value);

        // Rounding must not bring a mere bound back between the cutoffs.
        if (value > high)
            return Math.Max(_value, Math.BitIncrement(ceiling));
        if (value < low)
            return Math.Min(_value, Math.BitDecrement(floor));
        return _value;
    }

    public void Gradient(Span<double> gradient)
    {
        _quantity.Differentiate();
        PullBack(gradient);
    }

    public int FindPieces(Span<double> values)
    {
        int count = _quantity.FindPieces(values);
        foreach (ref double value in values[..count])
            value = Excess(value);
        values[0] = _value;
        return Math.Max(count, 1);
    }

    public void PieceGradient(int piece, Span<double> gradient)
    {
        _quantity.DifferentiatePiece(piece);
        PullBack(gradient);
    }

    public bool TryPieceHessian(int piece, Span<double> hessian)
    {
        if (!_quantity.TryPrepareCurvature(piece))
            return false;
        for (int j = 0; j < _dimension; j++)
        {
            if (!loop.TryWriteChange(j))
                return false;
            _quantity.DifferentiateAlongChange();
            PullBack(hessian.Slice(j * _dimension, _dimension));
        }
        return Kernels.IsFinite(hessian);
    }

    public IReadOnlyList<SubgradientBlock>? Enlarge(double enlargement) =>
        _quantity.Enlarge(enlargement * Unit / Weight, PulledBack);

    // Dividing last keeps the sign exact, so a bound holds just when the reported value meets it.
    private double Excess(double value) => (Weight * value - Offset) / Unit;

    private double[] PulledBack()
    {
        double[] gradient = new double[_dimension];
        PullBack(gradient);
        return gradient;
    }

    private void PullBack(Span<double> gradient)
    {
        loop.PullBack(gradient);
        if (Weight != Unit)
            Kernels.Scale(Weight / Unit, gradient);
    }
}

using Ridgeline.Control.Measures;
using Ridgeline.Numerics;

namespace Ridgeline.Control.Design;

/// <summary>
/// Keeps a search off the stability boundary. A norm does not see a pole that a zero all but cancels, so it may fall
/// right up to the boundary and be infinite beyond, where a descent sticks. While the slowest pole decays at a rate d
/// below the margin, the barrier multiplies the norm by 1 + Strength log(Margin / d). Elsewhere it changes nothing.
/// </summary>
/// <param name="Margin">The rate of decay below which the barrier acts.</param>
/// <param name="Strength">The share of the norm that it adds for each factor of e.</param>
internal sealed record MarginBarrier(double Margin, double Strength)
{
    /// <summary>A norm behind the barrier.</summary>
    /// <param name="norm">The norm, with no offset.</param>
    /// <param name="reach">The spectral abscissa or radius of the same loop.</param>
    /// <param name="time">The time domain.</param>
    public IFunction Guard(LoopFunction norm, LoopFunction reach, TimeDomain time) =>
        new Guarded(this, norm, reach, time.Boundary());

    private sealed class Guarded(MarginBarrier barrier, LoopFunction norm, LoopFunction reach, double boundary)
        : IFunction,
            IHasCutoffs,
            IHasPieces,
            IHasSubdifferential
    {
        private double[] _reachGradient = [];
        private double _norm;
        private double _decay;
        private double _factor;

        public string? Name => norm.Name;

        public Smoothness Smoothness => norm.Smoothness;

        private bool IsActive => _factor > 1;

        public double Evaluate(ReadOnlySpan<double> x) => Evaluate(x, double.NegativeInfinity, double.PositiveInfinity);

        public double Evaluate(ReadOnlySpan<double> x, double floor, double ceiling)
        {
            _factor = 1;
            _norm = norm.Evaluate(x, floor, ceiling);
            bool isDismissed = _norm > ceiling || !double.IsFinite(_norm);
            if (isDismissed || boundary - norm.KnownReach >= barrier.Margin)
                return _norm;

            _decay = boundary - reach.Evaluate(x, floor: boundary - barrier.Margin, double.PositiveInfinity);
            if (!(_decay > 0))
                return double.PositiveInfinity;
            _factor = 1 + barrier.Strength * Math.Max(0, Math.Log(barrier.Margin / _decay));
            if (IsActive && _norm < floor)
                _norm = norm.Evaluate(x, double.NegativeInfinity, ceiling);
            return _factor * _norm;
        }

        public void Gradient(Span<double> gradient)
        {
            norm.Gradient(gradient);
            AddBarrier(_norm, gradient);
        }

        public int FindPieces(Span<double> values)
        {
            int count = norm.FindPieces(values);
            Kernels.Scale(_factor, values[..count]);
            return count;
        }

        // Pieces matter only while they are about as high as the norm.
        public void PieceGradient(int piece, Span<double> gradient)
        {
            norm.PieceGradient(piece, gradient);
            AddBarrier(_norm, gradient);
        }

        public bool TryPieceHessian(int piece, Span<double> hessian) =>
            !IsActive && norm.TryPieceHessian(piece, hessian);

        public IReadOnlyList<SubgradientBlock>? Enlarge(double enlargement) =>
            IsActive ? null : norm.Enlarge(enlargement);

        private void AddBarrier(double value, Span<double> gradient)
        {
            if (!IsActive)
                return;
            Span<double> reachGradient = Workspace.Reserve(ref _reachGradient, gradient.Length);
            reach.Gradient(reachGradient);
            Kernels.Scale(_factor, gradient);
            Kernels.AddScaled(value * barrier.Strength / _decay, reachGradient, gradient);
        }
    }
}

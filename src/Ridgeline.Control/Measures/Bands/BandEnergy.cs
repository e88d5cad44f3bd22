using System.Numerics;
using Ridgeline.Control.Models;
using Ridgeline.Control.Systems;
using Ridgeline.Numerics;

namespace Ridgeline.Control.Measures;

/// <summary>The H2 norm within a band: the root of the integral of |G|^2 / pi over it, by the response's own rule.</summary>
internal sealed record BandEnergy(Band Band) : ChannelMeasure
{
    private const double CostFactor = 20;

    public override string Name => "h2";

    public override Smoothness Smoothness => Smoothness.Smooth;

    public override double Cost(LoopSize size) => CostFactor * base.Cost(size);

    public override Quantity Of(LinearSystem system) => new Integral(system.Response(), Band);

    private sealed class Integral : Quantity
    {
        // A checked value is refined until two in a row agree to this share.
        private const double Settled = 1e-8;
        private const int MostRefinements = 8;

        private readonly ResponseCurve _curve;
        private readonly Band _band;
        private readonly Complex[] _factors;
        private readonly Action<double, double> _addEnergy;
        private readonly Action<double, double> _addGradient;
        private double _total;
        private double _norm;
        private double _doubt;
        private int _refinement;

        public Integral(ResponseCurve curve, Band band)
        {
            _curve = curve;
            _band = band;
            _factors = new Complex[curve.Inputs * curve.Outputs];
            _addEnergy = AddEnergy;
            _addGradient = AddGradient;
        }

        public override Caveat? Caveat =>
            _doubt > Norm.Agreement
                ? new(
                    FormattableString.Invariant(
                        $"is known only to a share of {_doubt:G1}, since its integral settles slowly."
                    ),
                    IsWarning: true
                )
                : null;

        public override double Evaluate(double floor, double ceiling, bool isChecking)
        {
            if (!_curve.TryLoad(isChecking) || !_curve.IsBoundedOn(_band.Low, _band.High))
                return double.PositiveInfinity;
            _norm = Integrate();
            while (isChecking && !_curve.IsQuadratureExact && _refinement < MostRefinements && double.IsFinite(_norm))
            {
                double coarser = _norm;
                _refinement++;
                _norm = Integrate();
                _doubt = Math.Abs(_norm / coarser - 1);
                if (!(_doubt > Settled))
                    break;
            }
            return double.IsNaN(_norm) ? double.PositiveInfinity : _norm;
        }

        public override void Differentiate()
        {
            _curve.ClearGradient();
            if (_norm > 0)
                _curve.Integrate(_band.Low, _band.High, _refinement, _addGradient);
        }

        private double Integrate()
        {
            _total = 0;
            _curve.Integrate(_band.Low, _band.High, _refinement, _addEnergy);
            return Math.Sqrt(_total);
        }

        private double Weigh(double frequency, double weight) => weight / Math.PI * Math.Pow(_band.Lift(frequency), 2);

        private void AddEnergy(double frequency, double weight)
        {
            Span<Complex> response = _curve.At(frequency);
            _total += Weigh(frequency, weight) * Kernels.Dot(response, response).Real;
        }

        private void AddGradient(double frequency, double weight)
        {
            Span<Complex> response = _curve.At(frequency);
            for (int k = 0; k < _factors.Length; k++)
                _factors[k] = Weigh(frequency, weight) / _norm * Complex.Conjugate(response[k]);
            _curve.AddGradient(frequency, _factors);
        }
    }
}

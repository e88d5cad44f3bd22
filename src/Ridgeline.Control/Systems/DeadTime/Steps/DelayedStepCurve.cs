using System.Numerics;
using Ridgeline.Numerics;

namespace Ridgeline.Control.Systems;

/// <summary>
/// A delayed system's step response by collocation. Panels end at the <see cref="Breakpoints"/>, so none holds a jump.
/// Otherwise their lengths are the longest delay times a power of two, as long as the error allows.
/// </summary>
internal sealed class DelayedStepCurve : StepCurve
{
    private const double Tolerance = 1e-8;
    private const double CheckingTolerance = 1e-10;

    // The response has ended when all signals have stayed below this share of the tolerance for a whole delay.
    private const double EndShare = 0.1;

    // The error grows with about the eighth power of the length.
    private const double GrowthPerDoubling = 300;
    private const int MostHalvingsAtOnce = 4;

    // Shorter panels than this share of the time so far are lost in its rounding.
    private const double ShortestShare = 1e-10;
    private const int MostStoredNumbers = 20_000_000;

    // Relative to the longest delay. The error of the difference, and that of the response over it, are then alike.
    private const double DelayStep = 1e-4;

    private readonly DelayedSystem _system;
    private readonly RootCount _roots;
    private readonly Breakpoints _breakpoints;
    private readonly DelayedMarch _march;
    private readonly DelayedAdjoint _adjoint;
    private bool _isChecking;
    private int _rung;

    public DelayedStepCurve(DelayedSystem system)
        : base(TimeDomain.Continuous)
    {
        _system = system;
        _roots = new RootCount(system.Matrices, system.LinearAlgebra);
        _breakpoints = new Breakpoints(system.Matrices);
        _march = new DelayedMarch(system);
        _adjoint = new DelayedAdjoint(system, _march);
    }

    private DelayedMatrices Matrices => _system.Matrices;

    private double AllowedError => _isChecking ? CheckingTolerance : Tolerance;

    public override bool TryLoad(bool isChecking)
    {
        _isChecking = isChecking;
        if (!_roots.TryLoad(isChecking) || !_roots.IsClearRightOf(-_roots.RoundingMargin))
            return false;
        int mostStored = MostStoredNumbers / (Matrices.Shape.Order + 2 * Matrices.Shape.Ports + 4);
        return TryMarch(isChecking ? mostStored : Math.Min(mostStored, MostSearchNodes));
    }

    public override void Differentiate()
    {
        Span<double> onOutput = stackalloc double[Radau.Stages];
        _adjoint.Begin();
        for (int panel = Panels - 1; panel >= 0; panel--)
        {
            onOutput.Clear();
            for (int k = 0; k <= Degree; k++)
                Kernels.AddScaled(Factors(panel)[k], Radau.EvenShares.Column(k), onOutput);
            _adjoint.StepBack(panel, onOutput);
        }
        _adjoint.End(FinalFactor);
    }

    // A delay moves the jumps themselves, which no derivative at a fixed time shows. So the response is followed anew.
    public override void DifferentiateInDelays(Func<double> measure)
    {
        int[] varying = Matrices.Shape.VaryingGroups;
        int mostNodes = 4 * End;
        foreach (int group in varying)
        {
            double delay = Matrices.Delays[group];
            double step = DelayStep * Matrices.LongestDelay();
            double shorter = Math.Max(0, delay - step);
            double rise =
                MeasureWith(group, delay + step, mostNodes, measure) - MeasureWith(group, shorter, mostNodes, measure);
            _system.Gradient.Delays[group] = double.IsFinite(rise) ? rise / (delay + step - shorter) : 0;
            Matrices.Delays[group] = delay;
        }
        if (varying.Length > 0)
            TryMarch(mostNodes);
    }

    private double MeasureWith(int group, double delay, int mostNodes, Func<double> measure)
    {
        Matrices.Delays[group] = delay;
        return TryMarch(mostNodes) ? measure() : double.NaN;
    }

    private bool TryMarch(int mostNodes)
    {
        Begin();
        Span<double> output = stackalloc double[Radau.Stages];
        double lastAlive = 0;
        while (_march.Now <= lastAlive + Matrices.LongestDelay())
        {
            if (End > mostNodes || FindEndOfPanel() is not { } end)
                return false;
            Span<double> samples = AddPanel((end - _march.Now) / Degree);
            if (_march.Take(end, output) > EndShare * AllowedError)
                lastAlive = end;
            for (int k = 0; k <= Degree; k++)
                samples[k] = Kernels.Dot(Radau.EvenShares.Column(k), output);
            _breakpoints.Pass(end);
        }
        return double.IsFinite(Final);
    }

    private void Begin()
    {
        RemovePanels();
        Final = _march.Begin(_roots.SmallGain.CutPoles);
        _breakpoints.Begin(_roots.Difference.IsNeutral ? _roots.Difference.RadiusOn(0) : 0);
        _rung = 0;
        foreach (Complex pole in _roots.SmallGain.CutPoles)
            _rung = Math.Min(_rung, -Math.ILogB(1 + Complex.Abs(pole) * Matrices.LongestDelay()));
    }

    // Tries ever shorter panels, and leaves the one that passes with the march.
    private double? FindEndOfPanel()
    {
        const int MostTries = 60;
        double now = _march.Now;
        double lastExcess = double.PositiveInfinity;
        for (int tries = 0; tries < MostTries; tries++)
        {
            double length = Math.ScaleB(Matrices.LongestDelay(), _rung);
            double gap = _breakpoints.Next - now;
            bool endsAtBreakpoint = gap <= length + Breakpoints.SameMoment * (now + length);
            double excess = _march.Try(endsAtBreakpoint ? gap : length) / AllowedError;

            // A small error that a shorter panel does not lessen is the history's own.
            bool isInherited = excess < GrowthPerDoubling && excess > lastExcess / 4;
            bool isShortest = Math.Min(length, gap) < ShortestShare * now && double.IsFinite(excess);
            if (excess <= 1 || isInherited || isShortest)
            {
                if (excess * GrowthPerDoubling < 1 && gap > length / 2)
                    _rung++;
                return endsAtBreakpoint ? _breakpoints.Next : now + length;
            }
            lastExcess = excess;
            if (endsAtBreakpoint)
                _rung = Math.Min(_rung, Math.ILogB(gap / Matrices.LongestDelay()) + 1);
            _rung -= (int)Math.Clamp(Math.Ceiling(Math.Log(excess, GrowthPerDoubling)), 1, MostHalvingsAtOnce);
        }
        return null;
    }
}

using System.Numerics;
using Ridgeline.Control.Models;
using Ridgeline.Control.Systems;
using static System.FormattableString;

namespace Ridgeline.Control.Design;

/// <summary>The part of a review that the poles decide: each loop's margin, or the mode that keeps it from being stable.</summary>
internal sealed class StabilityReview
{
    private const int MostStatesForDistance = 300;

    // Relative to the plant's speed: a pole that suggests infinite gains, and a margin that is as good as none.
    private const double RunawaySpeed = 1e4;
    private const double NegligibleMargin = 1e-8;

    // A pole or a rank gap this small is zero but for rounding.
    private const double Exact = 1e-12;

    private const double ChainShare = 1e-3;

    private readonly DesignProblem _design;
    private readonly double[] _x;
    private readonly bool _isAnswer;
    private readonly TimeDomain _time;
    private readonly Examined[] _loops;

    public StabilityReview(DesignProblem design, double[] x, bool isAnswer)
    {
        _design = design;
        _x = x;
        _isAnswer = isAnswer;
        _time = design.Tuning.Time;
        _loops = [.. design.Scenarios.Select(Examine)];
    }

    public bool IsStable => _loops.All(loop => loop.Report is { IsStable: true });

    public void Report(Findings findings)
    {
        if (IsStable)
            NoteMargin(findings);
        Examined[] unstable = [.. _loops.Where(loop => loop.Report is not { IsStable: true })];
        foreach (Examined loop in unstable)
            NoteInstability(loop, findings);
        foreach (Examined loop in _loops)
        {
            NoteChains(loop, findings);
            NoteCount(loop, findings);
        }
        if (_isAnswer && unstable.Length > 0)
            NoteProspects(unstable, findings);
    }

    private Examined Examine(IScenario scenario)
    {
        ILoop loop = _design.Close(scenario, LoopView.Poles);
        return new Examined(scenario, loop, loop.TryUpdate(_x) ? loop.System.FindPoles() : null);
    }

    private double Reach(PoleReport report) => Math.Max(ReachOfPoles(report), report.ChainReach);

    private double ReachOfPoles(PoleReport report) =>
        report.Poles.Length > 0 ? _time.Reach(_time.Leading(report.Poles)) : double.NegativeInfinity;

    // A root that is all but on the chains' line is one of theirs.
    private bool IsLedByChains(PoleReport report) =>
        report.ChainReach >= ReachOfPoles(report) - ChainShare * Math.Abs(report.ChainReach);

    private string WithoutDynamics =>
        _design.Scenarios.Any(scenario =>
            scenario is BlockScenario block && block.Box.Numbers.Any(number => number.Owner is not null)
        )
            ? " without the unmodelled dynamics"
            : "";

    private void NoteMargin(Findings findings)
    {
        double reach = _loops.Max(loop => Reach(loop.Report!));
        double margin = _time.Boundary() - reach;
        findings.Data["stabilityMargin"] = margin;
        string subject = _loops.Length == 1 ? "The closed loop is" : $"All {_loops.Length} closed loops are";
        if (_design.Scenarios.Any(scenario => scenario is BlockScenario { Box.Numbers.Count: > 0 }))
            subject =
                $"The least stable loop found, that of {_loops.MaxBy(loop => Reach(loop.Report!))!.Scenario.Name}{WithoutDynamics}, is";
        string strong = _loops.Any(loop => double.IsFinite(loop.Report!.ChainReach)) ? "strong " : "";
        string note = Invariant(
            $"{subject} stable in {_time.InWords()} time: {strong}spectral {_time.ReachName()} {reach}"
        );

        bool areDense = _loops.All(loop => loop.Loop.System is DenseSystem);
        bool hasDistance = _loops.All(loop =>
            loop.Scenario.HasOwnStates && loop.Loop.System.States <= MostStatesForDistance
        );
        if (_isAnswer && areDense && hasDistance)
        {
            double distance = _loops.Min(loop => DistanceToInstability(loop.Scenario));
            findings.Data["distanceToInstability"] = distance;
            note += Invariant($", distance to instability {distance:G3}");
        }
        findings.Note(note + ".");

        // A norm does not see a pole that the controller nearly cancels.
        bool seesNoPoles = _design.Goals.All(goal => goal.IsGuard || goal.Measure.View == LoopView.Channel);
        double slow = _design.Tuning.Pace?.SlowMargin ?? NegligibleMargin * _design.Tuning.SlowestPole;
        if (seesNoPoles && margin < slow && _x.Length > 0)
        {
            findings.Warn(
                "Warning: for a loop this fast, a pole is all but on the stability boundary. "
                    + "The goals hardly see a pole that lies next to a zero. "
                    + $"To keep a margin, bound the spectral-{_time.ReachName()} under \"subjectTo\"."
            );
        }
        if (areDense && _time == TimeDomain.Continuous && _x.Length > 0)
            NoteRunawayGains(findings);
    }

    private double DistanceToInstability(IScenario scenario)
    {
        ILoop loop = _design.Close(scenario, LoopView.States);
        loop.TryUpdate(_x);
        return Math.Max(0, -loop.System.NegativeDistance().Check());
    }

    private void NoteRunawayGains(Findings findings)
    {
        // The plant's speed is never below its fastest pole, and takes longer to find.
        double fastest = _loops.Max(loop => loop.Report!.Poles.Max(Complex.Abs));
        if (fastest <= RunawaySpeed * _design.Tuning.FastestPole || fastest <= RunawaySpeed * _design.Tuning.PlantSpeed)
            return;
        findings.Warn(
            Invariant($"Warning: the loop has a pole at {fastest:G2} rad/s, far beyond the plant's own, ")
                + $"so the optimum may need infinite gains. {_design.Tuning.RunawayAdvice}"
        );
    }

    private void NoteInstability(Examined loop, Findings findings)
    {
        if (loop.Report is not { } report)
        {
            findings.Warn($"The loop of {loop.Scenario.Name} {loop.Loop.Fault}.");
            return;
        }
        if (report.IsCertified == false)
            return;
        double reach = Reach(report);
        string state = reach <= _time.Boundary() + Exact ? "only marginally stable" : "not stable";
        if (report.ChainReach >= ReachOfPoles(report))
        {
            findings.Warn(
                Invariant(
                    $"The closed loop of {loop.Scenario.Name} is {state}: its strong spectral abscissa is {reach}."
                )
            );
            return;
        }
        findings.Warn(
            $"The closed loop of {loop.Scenario.Name} is {state}: "
                + Invariant($"the spectral {_time.ReachName()} {(_isAnswer ? "reached is" : "is")} {reach}, ")
                + $"from the mode at {Stability.FormatPole(_time.Leading(report.Poles))}."
        );
    }

    private void NoteChains(Examined loop, Findings findings)
    {
        if (loop.Report is not { IsCertified: true, ChainReach: > double.NegativeInfinity } report)
            return;
        double furthest = Math.Max(
            report.ChainReach,
            (double?)findings.Data["chainAbscissa"] ?? double.NegativeInfinity
        );
        findings.Data["chainAbscissa"] = furthest;
        string effect = IsLedByChains(report) ? "That sets its abscissa" : "They do not set its abscissa";
        findings.Note(
            $"The loop of {loop.Scenario.Name} is neutral: it passes high frequencies round its delays with no lag. "
                + Invariant(
                    $"The least change of a delay can move its fast roots to the real part {report.ChainReach:G6}. "
                )
                + (
                    report.ChainReach < 0
                        ? $"{effect}."
                        : "Lower its gain at high frequencies, or filter the derivative."
                )
        );
    }

    private void NoteCount(Examined loop, Findings findings)
    {
        if (loop.Report is not { IsCertified: { } isCertified, Remark: { } remark } report)
            return;
        findings.Data["certified"] = isCertified && ((bool?)findings.Data["certified"] ?? true);
        if (
            ReferenceEquals(
                report,
                _loops
                    .Select(other => other.Report)
                    .Where(other => other?.Remark is not null)
                    .MaxBy(other => Reach(other!))
            )
        )
            findings.Data["roots"] = RootText.ToJson(report.Poles);
        if (_loops.Length > 1)
            remark = $"{loop.Scenario.Name}: {remark}";
        if (isCertified)
            findings.Note(remark);
        else
            findings.Warn(remark);
    }

    private void NoteProspects(Examined[] unstable, Findings findings)
    {
        bool isHopeless = false;
        foreach (IScenario scenario in unstable.Select(loop => loop.Scenario))
        {
            if (scenario.ExplainInstability() is { } reason)
            {
                findings.Warn(reason);
                isHopeless = true;
            }
            if (scenario.FindFixedMode(_design.CreateLinearAlgebra()) is not { } mode)
                continue;
            isHopeless |= mode.Distance < Exact;
            NoteFixedMode(scenario, mode, findings);
        }
        if (!isHopeless)
            findings.Note(_design.Tuning.InstabilityAdvice);
    }

    private void NoteFixedMode(IScenario scenario, FixedMode mode, Findings findings)
    {
        string subject = $"The mode of {scenario.Name} at {Stability.FormatPole(mode.Pole)}";
        string fault = mode.IsUncontrollable ? "uncontrollable" : "unobservable";
        if (mode.Distance < Exact)
            findings.Warn($"{subject} is {fault}, so no stabilizing controller exists, of any order.");
        else
            findings.Warn(
                Invariant(
                    $"{subject} is nearly {fault} (to {mode.Distance:G2}), so a stabilizing controller may not exist."
                )
            );

        bool mayHideWeights = scenario is PlantScenario { HasChannel: true, Source.Weighting: null };
        if (mayHideWeights && Math.Abs(_time.Reach(mode.Pole) - _time.Boundary()) < NegligibleMargin)
            findings.Note(
                "If that mode is an integrating weight's, state it under \"weights\", or give it a small leak."
            );
    }

    // The report is null if the loop cannot be closed, or its poles cannot be computed.
    private sealed record Examined(IScenario Scenario, ILoop Loop, PoleReport? Report);
}

using Ridgeline.Control.Measures;
using Ridgeline.Control.Models;
using Ridgeline.Numerics;
using static System.FormattableString;

namespace Ridgeline.Control.Design;

/// <summary>Tells of an uncertain design: where each goal is at its worst, and what is proved and what only found.</summary>
internal sealed class RobustReview(RobustDesign design, RobustAnalysis analysis)
{
    private const double Vanished = 1e-9;

    private DiagramModel Model => design.Model;

    private UncertainBox Box => Model.Box;

    /// <summary>One term for each stated goal, with the value of its worst case.</summary>
    public IReadOnlyList<TermValue> MeasureTerms() => [.. Goals().Select(concerns => Measure([.. concerns]))];

    public void Report(Findings findings)
    {
        if (!analysis.IsStable)
            findings.Data["stable"] = false;
        findings.Data["provedStable"] = analysis.IsProvedStable;
        if (!analysis.IsSearchComplete)
            findings.Warn("Warning: the search for the worst cases was cut short, so there may be much worse ones.");
        ReportStability(findings);
        foreach (IGrouping<StatedGoal, Concern> concerns in Goals())
        {
            TermValue term = Measure([.. concerns]);
            if (concerns.Any(IsUncertain))
                findings.Note(Sentence(term, Worst(concerns), OnSideOf(Worst(concerns), concerns)));
            WarnOfVanishing(findings, term.Name, Worst(concerns));
        }
    }

    private static bool IsUncertain(Concern concern) =>
        concern.Scenario.UncertainNumbers.Length > 0 || concern.Goal.Measure is StructuredPeak or RobustLevel;

    private IEnumerable<IGrouping<StatedGoal, Concern>> Goals() =>
        Model.Concerns.Where(concern => concern.Source is not null).GroupBy(concern => concern.Source!.Stated);

    private Concern Worst(IEnumerable<Concern> concerns) => concerns.MaxBy(concern => analysis[concern].Value)!;

    // A goal with two bounds has concerns for each side.
    private static Concern[] OnSideOf(Concern concern, IEnumerable<Concern> all) =>
        [.. all.Where(other => other.Goal.Measure.IsMargin == concern.Goal.Measure.IsMargin)];

    // A ray ends where a delay or a lag turns negative, however good the design is.
    private void WarnOfVanishing(Findings findings, string name, Concern concern)
    {
        if (!concern.IsAlongRays)
            return;
        double[] values = analysis.ValuesOf(concern);
        foreach (int index in concern.Scenario.UncertainNumbers.Where(HasVanished))
            findings.Warn(
                $"Warning: the {name} is set by {Spelling.Shorten(Box.Numbers[index].Name)} reaching zero, and perhaps not by the design."
            );

        bool HasVanished(int index) => Math.Abs(values[index]) < Vanished * Math.Abs(Box.Nominal[index]);
    }

    private TermValue Measure(Concern[] concerns)
    {
        Concern concern = Worst(concerns);
        CaseGoal source = concern.Source!;
        Situation where = analysis[concern].Where;
        Goal plain = source.Plain with { Scenario = concern.At(where).Scenario };
        double value = plain.MeasureAt(analysis.X, design.Nominal.CreateLinearAlgebra(), isChecking: true).Value;
        var term = new TermValue(source.Stated.Name, value)
        {
            AtMost = source.Stated.AtMost,
            AtLeast = source.Stated.AtLeast,
            Case = source.Case.Name,
        };
        if (!concerns.Any(IsUncertain))
            return term;
        double[] values = analysis.ValuesOf(concern);
        return term with
        {
            WorstCase = Box
                .Numbers.Zip(values)
                .Where(pair => pair.First.Owner is null)
                .ToDictionary(pair => pair.First.Name, pair => pair.Second),
            ProvedBound = ProvedBound(OnSideOf(concern, concerns)),
            MattersMost = FindMostTelling(concern),
            LowerBound = concern.Goal.Measure is RobustLevel { IsOfStability: false } level
                ? LowerBound(concern, level, value)
                : null,
        };
    }

    private double? ProvedBound(Concern[] cases)
    {
        if (cases.Any(concern => analysis[concern].ProvedBound is null))
            return null;
        IEnumerable<double?> bounds = cases.Select(concern => analysis[concern].ProvedBound);
        return cases[0].Goal.Measure.IsMargin ? bounds.Min() : bounds.Max();
    }

    // The number that helps most when it alone returns to its nominal value.
    private string? FindMostTelling(Concern concern)
    {
        WorstCase worst = analysis[concern];
        Concern judged =
            double.IsPositiveInfinity(worst.Value) && concern.FailsWithLoop ? analysis.GuardOf(concern.Case) : concern;
        (int Index, double Value)[] trials =
        [
            .. concern.Scenario.UncertainNumbers.Select(index =>
                (index, analysis.ValueIn(judged, worst.Where with { Values = Reset(index) }))
            ),
        ];
        if (trials.Length == 0 || !(trials.Min(trial => trial.Value) < analysis.ValueIn(judged, worst.Where)))
            return null;
        UncertainNumber number = Box.Numbers[trials.MinBy(trial => trial.Value).Index];
        return number.Owner ?? number.Name;

        double[] Reset(int index) => [.. worst.Where.Values.Select((value, k) => k == index ? Box.Nominal[k] : value)];
    }

    // Dynamics that reach this level exist at the worst frequency, and the numbers there lie within the box over that level.
    private double? LowerBound(Concern concern, RobustLevel level, double value)
    {
        if (level.Peak is not StructuredPeak peak || !double.IsFinite(value))
            return double.IsFinite(value) ? value : null;
        LinearAlgebra linearAlgebra = design.Nominal.CreateLinearAlgebra();
        ILoop loop = concern
            .Scenario.WithoutRay()
            .At(analysis.ValuesOf(concern))
            .Close(LoopView.Channel, AffineMap.Identity(analysis.X.Length), linearAlgebra);
        var swept = (SweptPeak)peak.Of(loop.System);
        if (!loop.TryUpdate(analysis.X) || !double.IsFinite(swept.Check()))
            return null;
        return Math.Min(value, StructuredLowerBound.Of(swept.ResponseAtPeak(), peak.Structure));
    }

    private string Sentence(TermValue term, Concern concern, Concern[] cases)
    {
        int[] numbers = concern.Scenario.UncertainNumbers;
        string place =
            numbers.Length > 0
                ? $" {Box.Describe(analysis.ValuesOf(concern), numbers)}"
                : " under the unmodelled dynamics";
        if (!IsUncertain(concern))
            place = $" in {concern.Case.Loop.Name}";
        string most =
            term.MattersMost is { } name && numbers.Length > 1 ? $", where {Spelling.Shorten(name)} matters most" : "";
        string lower =
            term.LowerBound is { } least && concern.Goal.Measure is RobustLevel { Peak: StructuredPeak }
                ? Invariant($" Some uncertainty reaches {least:G6}, which is a lower bound.")
                : "";
        if (term.ProvedBound is { } bound)
        {
            string side = concern.Goal.Measure.IsMargin ? "at least" : "at most";
            string scope = concern.Goal.Measure is RobustLevel { IsOfStability: true }
                ? ""
                : " for all uncertain values";
            string where = numbers.Length > 0 ? $" Its worst case is{place}{most}." : "";
            return Invariant(
                $"The {term.Name} is proved to be {side} {RoundedOutwards(bound, concern):G6}{scope}.{where}{lower}"
            );
        }
        string reason = cases.Select(other => analysis[other]).First(worst => worst.ProvedBound is null).WhyUnproved;
        if (!double.IsFinite(term.Value) && !concern.IsAlongRays && analysis[concern].Value > 0)
            return $"The {term.Name} has no value{place}{most}.";
        return $"The {term.Name} is the worst found,{place}{most}. It is no bound, since {reason}.{lower}";
    }

    // A bound must stay one when it is printed to six digits.
    private static double RoundedOutwards(double bound, Concern concern)
    {
        double outwards = concern.Goal.Measure.IsMargin ? -1 : 1;
        double step = Math.Pow(10, Math.Floor(Math.Log10(Math.Abs(bound))) - 5);
        return double.IsNormal(bound) ? outwards * Math.Ceiling(outwards * bound / step) * step : bound;
    }

    private void ReportStability(Findings findings)
    {
        Concern[] guards = [.. Model.Concerns.Where(concern => concern.Goal.IsGuard)];
        foreach (
            Concern guard in guards.Where(guard => guard.Goal.Measure is StructuredPeak && analysis[guard].Value > 0)
        )
        {
            double peak = guard.Goal.MeasureOf(analysis[guard].Value);
            if (double.IsFinite(peak))
                findings.Warn(
                    Invariant(
                        $"The closed loop of {guard.Case.Loop.Name} is not robustly stable: it is sure to bear only dynamics of gain below {1 / peak:G6}."
                    )
                );
        }
        if (analysis.IsProvedStable)
        {
            findings.Note("Stability is proved for all uncertain values.");
        }
        else if (analysis.IsStable)
        {
            string reason = guards
                .Select(guard => analysis[guard])
                .First(worst => worst.ProvedBound is null)
                .WhyUnproved;
            findings.Warn(
                $"Warning: the loop is stable in the worst case found, but that is not proved for all values, since {reason}."
            );
        }
    }
}

using System.Numerics;
using System.Text.Json.Nodes;
using Ridgeline.Control.Measures;
using Ridgeline.Control.Models;
using Ridgeline.Control.Systems;
using Ridgeline.Numerics;

namespace Ridgeline.Control.Design;

/// <summary>Tells of one point of a diagram in the terms of its file.</summary>
internal sealed class DiagramReview(DiagramModel model, DesignProblem design, double[] x)
{
    private const int MostPolesShown = 24;

    /// <summary>One term for each stated goal, with the value of its worst case.</summary>
    public IReadOnlyList<TermValue> MeasureTerms() =>
        [.. model.CaseGoals.GroupBy(goal => goal.Stated).Select(cases => Worst(cases.Key, [.. cases.Select(Measure)]))];

    /// <param name="isAnswer">Whether a solve ended at the point.</param>
    /// <param name="findings">What is known of its uncertainty. The keys of these replace those of the design's own review.</param>
    public PointDetails Describe(bool isAnswer, Findings findings)
    {
        PointDetails details = design.Describe(x, isAnswer);
        foreach ((string key, JsonNode? value) in findings.Data)
            details.Data[key] = value?.DeepClone();
        bool isStable = details.Data["stable"]!.GetValue<bool>();
        if (isStable)
            ExplainInfiniteGoals(findings);
        if (isAnswer && ((DiagramTuning)design.Tuning).FindRunaways(x).ToArray() is { Length: > 0 } runaways)
            findings.Warn(
                $"Warning: {string.Join(", ", runaways.Select(Spelling.Shorten))} grew far beyond any natural size, so the goals may have no finite optimum. Give an \"upper\" bound."
            );

        bool isAnalysis = design.Dimension == 0 || model.CaseGoals.Count == 0;
        List<string> lines = [.. ListPoles(details.Data, isAnalysis)];
        lines.AddRange(
            new LoopSurvey(model, x, design.CreateLinearAlgebra()).Describe(
                details.Data,
                findings,
                withAllSteps: isAnalysis
            )
        );
        PointDetails more = findings.ToDetails([]);
        return details with
        {
            Notes = [.. details.Notes, .. more.Notes],
            Warnings = [.. details.Warnings, .. more.Warnings],
            Display = [.. details.Display.Concat(lines).SkipWhile(line => line == "")],
        };
    }

    private static TermValue Worst(StatedGoal goal, TermValue[] cases)
    {
        TermValue worst = cases.MaxBy(term => Badness(goal, term.Value))!;
        bool isSameInAll =
            goal.Subject == Subject.Formula && goal.Case is null && cases.All(term => term.Value.Equals(worst.Value));
        return isSameInAll ? worst with { Case = null } : worst;
    }

    private static double Badness(StatedGoal goal, double value)
    {
        if (goal.Aim != Aim.Bound)
            return goal.Aim == Aim.Minimize ? value : -value;
        return Math.Max(
            value - goal.AtMost ?? double.NegativeInfinity,
            goal.AtLeast - value ?? double.NegativeInfinity
        );
    }

    private TermValue Measure(CaseGoal goal) =>
        new(goal.Stated.Name, goal.Plain.MeasureAt(x, design.CreateLinearAlgebra(), isChecking: true).Value)
        {
            AtMost = goal.Stated.AtMost,
            AtLeast = goal.Stated.AtLeast,
            Case = goal.Case.Name,
        };

    private PoleReport? PolesOf(IScenario scenario)
    {
        ILoop loop = design.Close(scenario, LoopView.Poles);
        return loop.TryUpdate(x) ? loop.System.FindPoles() : null;
    }

    private void ExplainInfiniteGoals(Findings findings)
    {
        foreach (
            (Goal goal, Route route) in model
                .CaseGoals.Where(entry => entry.Plain.Measure.NeedsStability)
                .Select(entry => (entry.Plain, entry.Terms.Route))
        )
        {
            if (route.Open.Length > 0 && PolesOf(goal.Scenario) is { IsStable: false } opened)
            {
                string pole = Stability.FormatPole(model.Statement.Time.Leading(opened.Poles));
                findings.Warn(
                    $"The {goal.Name} has no value: with those signals open, the mode at {pole} never settles."
                );
            }
            else if (goal.Measure is StepMeasure && !IsFinite(goal))
            {
                findings.Warn(
                    $"The {goal.Name} has no value: the response rings for too long to be followed until it settles."
                );
            }
        }

        bool IsFinite(Goal goal) =>
            double.IsFinite(
                goal.CreateFunction(AffineMap.Identity(x.Length), design.CreateLinearAlgebra(), isForAnswers: false)
                    .Evaluate(x)
            );
    }

    private List<string> ListPoles(JsonObject result, bool areShown)
    {
        List<string> lines = [];
        JsonArray all = [];
        foreach (DiagramCase entry in model.Cases)
        {
            IEnumerable<Complex> found = PolesOf(entry.Loop)?.Poles ?? [];
            if (entry.Loop.HasDelayInLoop)
                found = found.Concat(found.Where(root => root.Imaginary > 0).Select(Complex.Conjugate));
            Complex[] poles = [.. found.OrderByDescending(pole => model.Statement.Time.Reach(pole))];
            foreach (Complex pole in poles)
                all.Add(
                    LoopSurvey.InCase(entry, new JsonObject { ["real"] = pole.Real, ["imaginary"] = pole.Imaginary })
                );
            string[] shown = [.. poles.Where(pole => pole.Imaginary >= 0).Select(Stability.FormatPole)];
            if (!areShown)
                continue;
            lines.AddRange([
                "",
                $"{(entry.Loop.HasDelayInLoop ? "Rightmost poles" : "Poles")} of {entry.Loop.Name}:",
                .. shown.Take(MostPolesShown).Select(pole => $"  {pole}"),
            ]);
            if (shown.Length == 0 && entry.Loop.HasDelayInLoop)
                lines.Add("  none was found to the right of the chains at high frequencies");
            if (shown.Length > MostPolesShown)
                lines.Add($"  and {shown.Length - MostPolesShown} more, which --json lists");
        }
        result["poles"] = all;
        return lines;
    }
}

using System.Globalization;
using Ridgeline.Control.Measures;
using Ridgeline.Control.Models;
using Ridgeline.Control.Systems;
using static System.FormattableString;

namespace Ridgeline.Control.Design;

/// <summary>Says how far one point of a design can be trusted or, if it fails, what is at fault.</summary>
/// <param name="design">The design.</param>
/// <param name="x">The point.</param>
/// <param name="isAnswer">Whether a solve ended there, which also deserves the digits to keep and a diagnosis.</param>
internal sealed class DesignReview(DesignProblem design, double[] x, bool isAnswer)
{
    // A rounded design may be this much worse.
    private const double ToleratedChange = 0.01;
    private const int AllDigits = 17;

    // So many counts of digits in a row must hold, since one rounding can be lucky.
    private const int Streak = 3;

    private readonly Findings _findings = new();

    public PointDetails Describe()
    {
        var stability = new StabilityReview(design, x, isAnswer);
        _findings.Data["stable"] = stability.IsStable;
        design.Tuning.AddTo(_findings.Data, x);
        foreach (string warning in design.Warnings)
            _findings.Warn(warning);
        stability.Report(_findings);
        design.Tuning.Remark(_findings);
        if (stability.IsStable)
            ReviewValues();
        return _findings.ToDetails(design.Tuning.Display(x));
    }

    private void ReviewValues()
    {
        foreach (
            Goal goal in design.Goals.Where(goal => goal.Measure.View == LoopView.Channel).DistinctBy(goal => goal.Name)
        )
            NoteCaveat(goal);
        List<TermValue>? values =
            isAnswer || design.Goals.Any(HasSecondMethod) ? design.MeasureTerms(x, isChecking: true) : null;
        if (values is null)
            return;
        foreach ((Goal goal, TermValue value) in design.Goals.Zip(values).Where(pair => HasSecondMethod(pair.First)))
            Confirm(goal, value.Value);
        if (!design.Goals.Zip(values, HasValue).All(hasValue => hasValue))
            return;
        NoteLowerBound(values);
        if (isAnswer && x.Length > 0)
            NoteDigits(values);
    }

    // A margin may well be infinite.
    private static bool HasValue(Goal goal, TermValue term) =>
        double.IsFinite(term.Value) || (goal.Measure.IsMargin && term.Value > 0);

    private static bool HasSecondMethod(Goal goal) => goal.Measure.HasSecondMethod;

    private void NoteCaveat(Goal goal)
    {
        ILoop loop = design.Close(goal.Scenario, goal.Measure.View);
        if (loop.System.IsRational || goal.Measure is StepMeasure || !loop.TryUpdate(x))
            return;
        Quantity quantity = goal.Measure.Of(loop);
        if (!double.IsFinite(quantity.Check()) || quantity.Caveat is not { } caveat)
            return;
        if (caveat.IsWarning)
            _findings.Warn($"Warning: the {goal.Name} {caveat.Text}");
        else
            _findings.Note($"The {goal.Name} {caveat.Text}");
    }

    private void Confirm(Goal goal, double value)
    {
        ILoop loop = design.Close(goal.Scenario, goal.Measure.View);
        if (!loop.TryUpdate(x))
        {
            _findings.Warn($"The {goal.Name} is infinite: the loop {loop.Fault}.");
            return;
        }
        if (!double.IsFinite(value) || goal.Measure.Confirm(loop.System, value / goal.Weight) is not { } second)
            return;

        double other = goal.Weight * second.Value;
        bool agrees = Math.Abs(other - value) <= Norm.Agreement * Math.Abs(value);
        _findings.Data["confirmed"] = agrees && (_findings.Data["confirmed"]?.GetValue<bool>() ?? true);
        if (agrees)
            _findings.Note(Invariant($"The {goal.Name} is confirmed by {second.Method}: {other}."));
        else
            _findings.Warn(
                Invariant($"Warning: {second.Method} gives {other} for the {goal.Name}, not {value}. ")
                    + "The loop is badly conditioned; bound the gains."
            );
    }

    private void NoteLowerBound(List<TermValue> values)
    {
        if (design.Tuning.Bound is not { WasCutShort: false } optimum || optimum.Find(() => false) is not { } bound)
            return;
        IEnumerable<(Goal Goal, TermValue Term)> objectives = design
            .Goals.Zip(values)
            .Where(pair => pair.First.Limit is null);
        double objective = objectives.Max(pair => pair.Goal.Measure.IsMargin ? -pair.Term.Value : pair.Term.Value);

        // A design below the bound would show that the equations were too ill conditioned to give one.
        if (objective < bound)
            return;
        _findings.Data["lowerBound"] = bound;
        string excess = (100 * (objective / bound - 1)).ToString(
            objective < 2 * bound ? "0.###" : "0",
            CultureInfo.InvariantCulture
        );
        string distance = excess == "0" ? "reaches that" : $"is {excess}% above that";
        _findings.Note(
            Invariant(
                $"No controller of any order gets below {bound:G6}, by the Riccati equations. This design {distance}."
            )
        );
    }

    private void NoteDigits(List<TermValue> exact)
    {
        int digits = 1;
        for (int tried = 1; tried < AllDigits && tried < digits + Streak; tried++)
        {
            if (!SurvivesRounding(tried, exact))
                digits = tried + 1;
        }
        _findings.Data["digits"] = digits;
        string exception = design.Goals.Any(goal => goal is { Limit: not null, IsGuard: false })
            ? " unless its bound still holds"
            : "";
        _findings.Note(
            $"Keep at least {digits} significant digit{(digits == 1 ? "" : "s")} of each gain: "
                + $"the loop then stays stable, and no term worsens by more than 1%{exception}."
        );
    }

    private bool SurvivesRounding(int digits, List<TermValue> exact)
    {
        double[] rounded = Array.ConvertAll(x, Round);
        return design.MeasureTerms(rounded, isChecking: false).Zip(exact, IsNoWorse).All(holds => holds)
            && new StabilityReview(design, rounded, isAnswer: false).IsStable
            && design.AcceptsRounded(rounded);

        double Round(double gain) =>
            double.Parse(gain.ToString($"E{digits - 1}", CultureInfo.InvariantCulture), CultureInfo.InvariantCulture);
    }

    /// <summary>Whether a term of a rounded design is as good as that of the exact one, or good enough.</summary>
    public static bool IsNoWorse(TermValue rounded, TermValue exact) =>
        Math.Abs(rounded.Value - exact.Value) <= ToleratedChange * Math.Abs(exact.Value)
        || rounded.Value.Equals(exact.Value)
        || rounded.Value <= exact.AtMost
        || rounded.Value >= exact.AtLeast;
}

using System.Globalization;
using Ridgeline.Hosting;
using Ridgeline.Optimization;

namespace Ridgeline.Cli.Text;

/// <summary>Results in words, with the goals first. Their values have six digits, and the variables keep all.</summary>
internal static class Summary
{
    private const int MostTermsShown = 60;
    private const int MostVariablesShown = 1000;

    // A term that misses its bound by more than this share is not met, even if no constraint enforces it.
    private const double WidestTolerance = 1e-3;

    // Relative. Finite differences lose about half the digits, and iterative measures keep little more than half.
    private const double GradientAgreement = 1e-4;

    public static string Number(double value)
    {
        // A run holds an infinite objective that is good as the largest finite number of its sign.
        if (value <= double.MinValue)
            return "-infinite";
        return value < double.MaxValue ? value.ToString(CultureInfo.InvariantCulture) : "infinite";
    }

    public static string Count(long count, string noun) => count == 1 ? $"1 {noun}" : $"{count} {noun}s";

    public static string OfSolve(SolveReport report)
    {
        SolveResult result = report.Result;
        string text = Describe(report.Answer, report.Before);
        text += ConstraintText.Format(result.Constraints);
        if (result.Profile.Count > 0)
            text += ProfileText.Format(result.Profile);
        string[] account =
        [
            "",
            .. Remarks(report),
            $"{report.Setup.SolverName} stopped: {Reason(result)}",
            Effort(result),
            "",
        ];
        return text + string.Join('\n', account);
    }

    public static string OfPoint(DescribedPoint point, IReadOnlyList<(string Name, GradientCheck Check)> checks)
    {
        string text = Describe(point, before: null);
        if (checks.Count == 0)
            return text;
        IEnumerable<string[]> rows = checks.Select(entry => GradientRow(entry.Name, entry.Check.RelativeError));
        return text + "\nGradients against finite differences, as relative errors:\n" + Table.Format(rows);
    }

    private static string Effort(SolveResult result)
    {
        Tally tally = result.Tally;
        string work = $"{Count(tally.Iterations, "iteration")} and {Count(tally.Evaluations, "evaluation")}";
        string effort = $"{work} in {result.Elapsed.TotalSeconds:F2} s";
        if (tally.Starts > 1)
            effort += $", over {tally.Starts} starts; the best was start {result.BestStart + 1}";
        if (result.Origin is not { } origin)
            return effort + ".";
        string localSolves = Count(origin.LocalSolves, "local solve");
        return $"{effort}. Found by {origin.Stage}; {origin.Agreeing} of {localSolves} ended at this value.";
    }

    /// <summary>A sentence on each thing that bears on how far the answer can be trusted.</summary>
    private static IEnumerable<string> Remarks(SolveReport report)
    {
        SolveResult result = report.Result;
        Tally tally = result.Tally;

        if (tally.QpFailures > 0)
        {
            string qps = Count(tally.QpSolves, "QP");
            yield return $"{report.Setup.QpName} failed on {tally.QpFailures} of {qps}; fallback steps were taken.";
        }
        if (result.UnreliableObjective is { } lower)
        {
            yield return $"A point at about {lower:G4} was passed over, because rounding decides its value; "
                + "the problem's \"accuracy\" sets how much noise is accepted.";
        }
        if (tally.InvalidValues > 0)
            yield return $"{Count(tally.InvalidValues, "function value")} came out as NaN and counted as infinite.";
    }

    private static string[] GradientRow(string name, double error)
    {
        if (!double.IsFinite(error))
            return [name, "-", "not checked: the function is not finite here"];
        string verdict =
            error <= GradientAgreement
                ? "agrees"
                : "differs: the gradient is wrong, this point is at a kink, or the slope is lost in rounding";
        return [name, $"{error:0.0e+0}", verdict];
    }

    private static string Describe(DescribedPoint point, IReadOnlyList<TermValue>? before)
    {
        bool isBareAnalysis = point.Terms.Count == 0 && before is null && point.Details.Display.Count > 0;
        if (isBareAnalysis)
            return string.Join('\n', [.. point.Details.Notes, "", .. point.Details.Display, ""]);
        string objective = $"Objective {Rounded(point.Objective)}, {Feasibility(point.Evaluation)}.";
        string[] lines = ["", objective, .. point.Details.Notes, "", .. Variables(point), ""];
        return TermTable(point.Terms, before, point.Evaluation.IsFeasible) + string.Join('\n', lines);
    }

    private static string TermTable(IReadOnlyList<TermValue> terms, IReadOnlyList<TermValue>? before, bool isFeasible)
    {
        string[] heading = before is null ? ["term", "value", "bound", ""] : ["term", "before", "after", "bound", ""];
        List<string[]> rows = [heading];
        foreach ((int i, TermValue term) in terms.Take(MostTermsShown).Index())
        {
            string name = term.Case is null ? term.Name : $"{term.Name}, in {Spelling.Shorten(term.Case)}";
            if (before is null)
                rows.Add([name, Rounded(term.Value), Bound(term), Verdict(term, isFeasible)]);
            else
                rows.Add([name, Rounded(before[i].Value), Rounded(term.Value), Bound(term), Verdict(term, isFeasible)]);
        }
        string table = Table.Format(rows);
        if (terms.Count > MostTermsShown)
            table += $"  and {terms.Count - MostTermsShown} more, which --json lists\n";
        return table;
    }

    private static string Rounded(double value) =>
        Math.Abs(value) < double.MaxValue ? value.ToString("G6", CultureInfo.InvariantCulture) : Number(value);

    // A feasible point meets each bound to the problem's own tolerance, which a plain comparison does not know.
    private static string Verdict(TermValue term, bool isFeasible)
    {
        if (term is { AtLeast: null, AtMost: null })
            return "";
        double slack =
            isFeasible && double.IsFinite(term.Value) ? WidestTolerance * Math.Max(1, Math.Abs(term.Value)) : 0;
        bool isAboveLeast = term.Value + slack >= (term.AtLeast ?? double.NegativeInfinity);
        bool isBelowMost = term.Value - slack <= (term.AtMost ?? double.PositiveInfinity);
        return isAboveLeast && isBelowMost ? "met" : "not met";
    }

    private static string Feasibility(Evaluation evaluation)
    {
        if (evaluation.IsUsable)
            return "feasible";
        if (evaluation.IsFeasible)
            return "outside its domain";
        return $"not feasible: the total violation is {Number(evaluation.Violation)}";
    }

    /// <summary>The problem's own display of the point, or else the bare vector.</summary>
    private static IReadOnlyList<string> Variables(DescribedPoint point)
    {
        if (point.Details.Display.Count > 0)
            return point.Details.Display;
        if (point.X.Count > MostVariablesShown)
            return [$"x has {point.X.Count} entries, which --json and --out give."];
        return [$"x = [{string.Join(", ", point.X.Select(Number))}]"];
    }

    private static string Bound(TermValue term) =>
        (term.AtLeast, term.AtMost) switch
        {
            (null, null) => "(objective)",
            (null, { } most) => $"<= {Number(most)}",
            ({ } least, null) => $">= {Number(least)}",
            ({ } least, { } most) when least == most => $"== {Number(most)}",
            ({ } least, { } most) => $"{Number(least)} to {Number(most)}",
        };

    private static string Reason(SolveResult result) =>
        result.Status switch
        {
            StopReason.Stalled when !result.IsFeasible =>
                "it found no feasible point, and nothing shows that there is none.",
            StopReason.Stationary => "the point is stationary, and a check by small steps found no better one nearby.",
            StopReason.TargetReached => "the target was reached.",
            StopReason.IterationLimit => "it reached the iteration limit; --max-iterations raises it.",
            StopReason.TimeLimit => "it reached the time limit.",
            StopReason.Interrupted => "it was interrupted. This is the best point so far.",
            StopReason.Stalled => "it made no further progress. Nothing shows that this point is a minimizer.",
            StopReason.SearchEnded => "its search is done. With --time-limit it searches for as long as you like.",
            StopReason.Infeasible =>
                "the problem looks infeasible, since no nearby point violates the constraints less. "
                    + "This is a local finding: a feasible point may lie elsewhere.",
            StopReason.Unbounded =>
                "the objective has gone so far that it counts as unbounded. Add a bound or a constraint.",
            StopReason.OutsideDomain => "it found no point at which the objective and constraints are finite.",
            _ => "it failed. This is the best point before that.",
        };
}

using System.Text.Json.Nodes;
using Ridgeline.Optimization;

namespace Ridgeline.Hosting;

/// <summary>All that is told of one solve.</summary>
/// <param name="Result">The solve.</param>
/// <param name="Answer">Its best point.</param>
/// <param name="Before">The terms at its first start.</param>
/// <param name="Setup">Its solver and backends.</param>
/// <param name="Seed">Its seed.</param>
internal sealed record SolveReport(
    SolveResult Result,
    DescribedPoint Answer,
    IReadOnlyList<TermValue> Before,
    SolveSetup Setup,
    int Seed
)
{
    /// <summary>Has the problem describe and check a solve's answer. If that fails, the answer stands with a note.</summary>
    public static SolveReport Of(IProblem problem, SolveResult result, SolveSetup setup, int seed)
    {
        try
        {
            var answer = DescribedPoint.Of(problem, result.X, isAnswer: result.Status != StopReason.Interrupted);
            answer = answer with
            {
                Details = answer.Details with { Notes = [.. result.Warnings, .. answer.Details.Notes] },
            };
            IReadOnlyList<TermValue> before = (problem as IHasScenarios)?.MeasureUnproved([.. result.FirstStart])
                ?? DescribedPoint.TermsAt(problem, result.FirstStart);
            return new SolveReport(result, answer, before, setup, seed);
        }
        catch (Exception error)
        {
            var details = new PointDetails { Notes = [$"The problem failed to describe this point: {error.Message}"] };
            var bare = new DescribedPoint(result.X, result.Evaluation, Terms: [], details)
            {
                IsMaximized = DescribedPoint.Maximizes(problem),
            };
            return new SolveReport(result, bare, Before: [], setup, seed);
        }
    }

    /// <summary>The result file.</summary>
    /// <param name="withState">Whether to add what the solver needs to go on where it stopped, which can be long.</param>
    public JsonObject ToJson(bool withState) => ResultFile.ToJson(this, withState);
}

using System.Diagnostics;

namespace Ridgeline.Optimization.Runs;

/// <summary>One round of a solve over scenarios, for a display of progress.</summary>
/// <param name="Scenarios">How many there are now.</param>
/// <param name="OnScenarios">The design's quality on those that it was tuned for.</param>
/// <param name="AtWorst">Its quality at the worst cases that were then found.</param>
internal sealed record ScenarioRound(int Scenarios, Evaluation OnScenarios, Evaluation AtWorst);

/// <summary>
/// Solves a problem of worst cases by turns: tune for some scenarios, search for the worst case of that design, add it, and
/// go on from there (Apkarian, Dao and Noll, 2015). Local descents close the gap between the two values cheaply. Only then
/// is a global search spent, on scenarios that are already nearly complete.
/// </summary>
internal sealed class ScenarioLoop(
    IProblem problem,
    IScenarioSet scenarios,
    ISolver solver,
    SolveOptions options,
    long began,
    CancellationToken cancellation
)
{
    private const int MostDescents = 40;
    private const int MostSearches = 3;

    // Under a time limit, the search may take this share of what is left. The rest closes the gap, and proves.
    private const double SearchShare = 0.6;

    // A search that gains less than this share has found nothing new.
    private const double Gain = 1e-3;

    private readonly ISolver _local = (solver as IHasLocalForm)?.LocalForm ?? solver;
    private readonly List<Iterate> _history = [];
    private Tally _tally;
    private (SolveResult Result, Examined Examined)? _best;
    private SolveResult? _search;

    private TimeSpan? TimeLeft => options.TimeLimit - Stopwatch.GetElapsedTime(began);

    private bool IsStopped =>
        cancellation.IsCancellationRequested || TimeLeft <= TimeSpan.Zero || _tally.Iterations >= options.MaxIterations;

    private bool HasReachedTarget =>
        _best is { Examined: { Evaluation.IsUsable: true } best } && best.Evaluation.Objective < options.Target;

    public SolveResult Run()
    {
        double[] start = options.Start?.ToArray() ?? Optimizer.Start(problem, index: 0, options.Seed);
        scenarios.Examine(start, isFinal: false);
        SolveResult last = Close(Solve(_local, start, isSearch: false), start, isFinal: false);
        for (int k = 0; k < MostSearches && !IsStopped && !HasReachedTarget; k++)
        {
            Evaluation before = _best!.Value.Examined.Evaluation;
            int known = scenarios.Count;
            double[] from = [.. _best.Value.Result.X];
            _search = Solve(solver, from, isSearch: true);
            last = Close(_search, from, isFinal: false);
            if (!IsWorthAnotherSearch(before, hasGrown: scenarios.Count > known))
                break;
        }
        return Conclude(last) with { FirstStart = start };
    }

    // A search on incomplete scenarios may have ended in a valley that only looked better.
    private bool IsWorthAnotherSearch(Evaluation before, bool hasGrown)
    {
        Evaluation after = _best!.Value.Examined.Evaluation;
        if (!hasGrown || !_search!.IsFeasible)
            return false;
        double promise = after.Objective - _search.Objective;
        return !after.IsUsable || promise > Gain * Math.Abs(after.Objective) || (!before.IsUsable && promise > 0);
    }

    // Examines a result, and descends again as long as that adds scenarios.
    private SolveResult Close(SolveResult result, double[] from, bool isFinal)
    {
        for (int k = 0; ; k++)
        {
            Examined examined = scenarios.Examine([.. result.X], isFinal);
            Keep(result, examined);
            options.OnRound?.Invoke(new ScenarioRound(scenarios.Count, result.Evaluation, examined.Evaluation));
            if (!examined.IsOpen || !result.IsFeasible || IsStopped || HasReachedTarget || k == MostDescents)
                return result;

            // A design that ran away on too few scenarios is no place to go on from.
            if (result.Status != StopReason.Unbounded)
                from = [.. result.X];
            result = Solve(_local, from, isSearch: false);
        }
    }

    private void Keep(SolveResult result, Examined examined)
    {
        if (_best is { } best && !best.Result.X.SequenceEqual(result.X))
        {
            bool isLessKnown = best.Examined.IsComplete && !examined.IsComplete;
            if (isLessKnown || best.Examined.Evaluation.IsBetterThan(examined.Evaluation))
                return;
        }
        _best = (result, examined);
        if (examined.Evaluation.IsFinite)
            options.OnBest?.Invoke([.. result.X], examined.Evaluation);
    }

    private SolveResult Conclude(SolveResult last)
    {
        // The proof may yet find a worse case, which sends the design back.
        SolveResult candidate = _best!.Value.Result;
        if (candidate.IsFeasible)
            last = Close(candidate, [.. candidate.X], isFinal: true);
        SolveResult best = _best.Value.Result;
        if (!_best.Value.Examined.Evaluation.IsUsable && !IsStopped && _search is { IsFeasible: false })
        {
            SolveResult told = new Reconciler(scenarios.Problem, solver, Quiet(options), began, cancellation).Conclude(
                scenarios,
                _search
            );
            if (told.IsFeasible)
                Close(told, [.. told.X], isFinal: true);
            best = told.IsFeasible
                ? _best.Value.Result
                : best with
                {
                    Conflicts = told.Conflicts,
                    Warnings = told.Warnings,
                };
        }
        scenarios.Conclude([.. best.X]);
        Evaluation evaluation = Optimizer.Evaluate(problem, [.. best.X]);
        bool isClosed =
            Math.Abs(evaluation.Objective - best.Objective) <= Gain * Math.Abs(best.Objective)
            && evaluation.IsFeasible == best.IsFeasible;
        return best with
        {
            Evaluation = evaluation,
            Status = StatusOf(best, isClosed, evaluation),
            Constraints = isClosed ? best.Constraints : [],
            Origin = best == _search ? best.Origin : null,
            Tally = _tally with { Starts = _search?.Tally.Starts ?? 1, FailedStarts = last.Tally.FailedStarts },
            History = _history,
        };
    }

    private StopReason StatusOf(SolveResult best, bool isClosed, Evaluation evaluation)
    {
        if (cancellation.IsCancellationRequested)
            return StopReason.Interrupted;
        if (evaluation.IsUsable && evaluation.Objective < options.Target)
            return StopReason.TargetReached;
        if (TimeLeft <= TimeSpan.Zero)
            return StopReason.TimeLimit;
        if (_tally.Iterations >= options.MaxIterations)
            return StopReason.IterationLimit;
        if (_search?.Status == StopReason.TimeLimit)
            return StopReason.TimeLimit;
        bool hasOwnLimit = best.Status is StopReason.TimeLimit or StopReason.TargetReached or StopReason.Interrupted;
        if (!isClosed)
            return StopReason.Stalled;
        return hasOwnLimit ? StopReason.SearchEnded : best.Status;
    }

    private static SolveOptions Quiet(SolveOptions given) => given with { OnBest = null, State = null };

    // A global solver would spend any time limit that it was given, so a descent is only cancelled by it.
    private SolveResult Solve(ISolver chosen, double[] from, bool isSearch)
    {
        using var deadline = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        if (!isSearch && TimeLeft is { } left && left < TimeSpan.FromDays(1))
            deadline.CancelAfter(left > TimeSpan.Zero ? left : TimeSpan.Zero);
        SolveOptions own = Quiet(options) with
        {
            Start = from,
            Starts = isSearch ? options.Starts : 1,
            TimeLimit = isSearch ? options.TimeLimit - (1 - SearchShare) * TimeLeft : null,
            MaxIterations = options.MaxIterations is { } most ? (int)Math.Max(0, most - _tally.Iterations) : null,

            // A design that only just reaches the target on the scenarios would miss it at its worst.
            Target = double.NegativeInfinity,
        };
        SolveResult result = new Multistart(scenarios.Problem, chosen, own, began, deadline.Token).Run();
        Iterate end = _history.LastOrDefault();
        _history.AddRange(
            result.History.Select(iterate =>
                iterate with
                {
                    Iteration = iterate.Iteration + end.Iteration,
                    Evaluations = iterate.Evaluations + end.Evaluations,
                    Elapsed = iterate.Elapsed + end.Elapsed,
                }
            )
        );
        _tally = _tally.Plus(result.Tally);
        return result;
    }
}

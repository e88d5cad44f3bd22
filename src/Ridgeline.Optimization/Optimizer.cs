using System.Diagnostics;
using Ridgeline.Optimization.Runs;
using Ridgeline.Optimization.Scaling;

namespace Ridgeline.Optimization;

/// <summary>Solves and evaluates problems.</summary>
public static class Optimizer
{
    /// <summary>Runs a solver from one or more starts. Limits, cancellation and failures end in a status, with the best point so far.</summary>
    /// <exception cref="ArgumentException">An option is out of range.</exception>
    /// <exception cref="NotSupportedException">The solver cannot take the problem; the message says why.</exception>
    public static SolveResult Solve(
        IProblem problem,
        ISolver solver,
        SolveOptions? options = null,
        CancellationToken cancellation = default
    )
    {
        options ??= new SolveOptions();
        options.Validate(problem);
        long began = Stopwatch.GetTimestamp();
        IProblem working = (problem as IHasWorkingForm)?.WorkingForm ?? problem;
        Functions functions = working.CreateFunctions();
        if (solver.Refusal(working, functions) is { } refusal)
            throw new NotSupportedException(refusal);

        SolveResult result = Run(problem, solver, options, began, cancellation);
        bool usesDifferences = functions.Named().Any(entry => SharedEvaluation.UsesDifferences(entry.Function));
        return result with
        {
            Elapsed = Stopwatch.GetElapsedTime(began),
            Warnings = usesDifferences ? [SharedEvaluation.Warning, .. result.Warnings] : result.Warnings,
        };
    }

    /// <summary>Measures one point, with fresh functions.</summary>
    public static Evaluation Evaluate(IProblem problem, ReadOnlySpan<double> x) =>
        new Evaluator(problem, Terrain.Plan(problem)).Evaluate(x);

    /// <summary>The point at which a solve with this seed begins the start with this index.</summary>
    public static double[] Start(IProblem problem, int index = 0, int seed = 0)
    {
        double[] x = new double[problem.Dimension];
        problem.FillStart(index, Seeds.Create(seed, index), x);
        return x;
    }

    private static SolveResult Run(
        IProblem problem,
        ISolver solver,
        SolveOptions options,
        long began,
        CancellationToken cancellation
    )
    {
        if ((problem as IHasScenarios)?.BeginScenarios(options.Threads, IsStopped) is { } scenarios)
            return new ScenarioLoop(problem, scenarios, solver, options, began, cancellation).Run();
        SolveResult result = new Multistart(problem, solver, options, began, cancellation).Run();
        if (problem is IHasConflicts conflicted && !result.IsFeasible)
            return new Reconciler(problem, solver, options, began, cancellation).Conclude(conflicted, result);
        return result;

        bool IsStopped() =>
            cancellation.IsCancellationRequested
            || (options.TimeLimit is { } limit && Stopwatch.GetElapsedTime(began) >= limit);
    }
}

namespace Ridgeline.Solvers.Auto;

/// <summary>
/// A global search by many short local solves, most of them from random moves of the best point (basin hopping; Wales and Doye, 1997).
/// It asks the run for the solver "bfgs-sqp".
/// </summary>
/// <param name="options">The options; an <see cref="ArgumentException"/> is thrown if one is out of range.</param>
[Solver("auto", "a global search by many local solves, on all cores; better with more --time-limit")]
public sealed class AutoSolver(AutoOptions? options = null) : ISolver, IHasLocalForm
{
    private readonly AutoOptions _options = (options ?? new()).Validated();

    /// <summary>None: the search sizes itself.</summary>
    public int DefaultMaxIterations => int.MaxValue;

    ISolver IHasLocalForm.LocalForm => new AutoSolver(_options with { Effort = 0 });

    /// <inheritdoc/>
    public StopReason Solve(IRun run) => new Search(run, _options, new Guidance(run)).Run();
}

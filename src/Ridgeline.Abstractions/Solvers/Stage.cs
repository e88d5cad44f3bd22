namespace Ridgeline;

/// <summary>A solve within a solve: how one solver is built from others.</summary>
/// <param name="Solver">The solver to run.</param>
/// <param name="Start">Where it starts.</param>
public sealed record Stage(ISolver Solver, ReadOnlyMemory<double> Start)
{
    /// <summary>Another problem to work on, such as a relaxation. Null is the run's own.</summary>
    public IProblem? Problem { get; init; }

    /// <summary>The stage's share of the run's iterations.</summary>
    public int MaxIterations { get; init; } = int.MaxValue;

    /// <summary>The stage ends at a feasible point with an objective below this.</summary>
    public double Target { get; init; } = double.NegativeInfinity;

    /// <summary>What an earlier stage left for a restart.</summary>
    public SolverState? State { get; init; }
}

/// <summary>How a stage ended.</summary>
/// <param name="Stop">Why it ended.</param>
/// <param name="X">Its best point.</param>
/// <param name="Evaluation">The quality of that point, on the stage's problem.</param>
/// <param name="State">What its solver left for a restart.</param>
public sealed record StageResult(StopReason Stop, ReadOnlyMemory<double> X, Evaluation Evaluation, SolverState? State)
{
    /// <summary>The point last evaluated in its last iteration: where to go on from. It may be infeasible where the best is not.</summary>
    public ReadOnlyMemory<double> Last { get; init; } = X;

    /// <summary>The quality of its last iterate.</summary>
    public Evaluation LastEvaluation { get; init; } = Evaluation;

    /// <summary>The points that it visited.</summary>
    public long Evaluations { get; init; }
}

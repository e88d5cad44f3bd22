namespace Ridgeline.Optimization;

/// <summary>The limits, starts and backends of one solve, whatever its solver.</summary>
public sealed record SolveOptions
{
    /// <summary>The largest number of starts.</summary>
    public static int MaxStarts => 1_000_000;

    /// <summary>The number of starts. The result is the best of them.</summary>
    public int Starts { get; init; } = 1;

    /// <summary>Fixes all random numbers.</summary>
    public int Seed { get; init; }

    /// <summary>How many threads run starts, or the stages and samples of fewer starts. It does not change the result.</summary>
    public int Threads { get; init; } = Environment.ProcessorCount;

    /// <summary>The limit on iterations of each start, or null for the solver's own.</summary>
    public int? MaxIterations { get; init; }

    /// <summary>The limit on the wall time of the whole solve, or null for none.</summary>
    public TimeSpan? TimeLimit { get; init; }

    /// <summary>Stop at a feasible point with an objective below this.</summary>
    public double Target { get; init; } = double.NegativeInfinity;

    /// <summary>Replaces the problem's default start.</summary>
    public IReadOnlyList<double>? Start { get; init; }

    /// <summary>The <see cref="SolveResult.State"/> of an earlier solve, for the first start to go on from.</summary>
    public SolverState? State { get; init; }

    /// <summary>Makes a QP solver, given the purpose that its user states. Needed only by solvers that solve QPs.</summary>
    public Func<string, IQpSolver>? QpBackend { get; init; }

    /// <summary>Makes a solver from its name and options. Needed only by solvers that are built from others.</summary>
    public Func<string, IReadOnlyDictionary<string, string>, ISolver>? Solvers { get; init; }

    /// <summary>Whether the result lists every iterate of its best start. Memory then grows with the iterations.</summary>
    public bool KeepHistory { get; init; }

    /// <summary>Whether the result says where the time went.</summary>
    public bool Profile { get; init; }

    /// <summary>Receives the iterates, from any thread. Of stages that run side by side, it receives only those that beat what was known when the stage began.</summary>
    public IProgress<Iterate>? Progress { get; init; }

    /// <summary>Sees every iterate, one at a time, and ends the solve as interrupted by returning true.</summary>
    public Func<Iterate, bool>? StopWhen { get; init; }

    /// <summary>Receives each point that is the best so far, one at a time, so that a long solve can save its work. The point has not been measured afresh.</summary>
    public Action<ReadOnlySpan<double>, Evaluation>? OnBest { get; init; }

    /// <summary>Receives each round of a solve over uncertain values.</summary>
    internal Action<Runs.ScenarioRound>? OnRound { get; init; }

    internal void Validate(IProblem problem)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(Starts, 1);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(Starts, MaxStarts);
        ArgumentOutOfRangeException.ThrowIfLessThan(Threads, 1);
        ArgumentOutOfRangeException.ThrowIfNegative(MaxIterations ?? 0, nameof(MaxIterations));
        if (TimeLimit < TimeSpan.Zero)
            throw new ArgumentException("TimeLimit must not be negative.");
        if (double.IsNaN(Target))
            throw new ArgumentException("Target must not be NaN.");
        if (Start is not null && (Start.Count != problem.Dimension || !Start.All(double.IsFinite)))
        {
            throw new ArgumentException($"Start must have {problem.Dimension} finite entries.");
        }
    }
}

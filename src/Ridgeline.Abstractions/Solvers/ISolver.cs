namespace Ridgeline;

/// <summary>An optimization method. One instance serves all starts at once, so it keeps its state in locals.</summary>
public interface ISolver
{
    /// <summary>The limit on a start's iterations if the user sets none.</summary>
    int DefaultMaxIterations => 1000;

    /// <summary>Why the solver cannot take this problem, or null if it can. Asked before any start.</summary>
    string? Refusal(IProblem problem, Functions functions) => null;

    /// <summary>Works from the run's start until it is done or <see cref="IRun.Stop"/> is set. The run keeps the best point.</summary>
    StopReason Solve(IRun run);
}

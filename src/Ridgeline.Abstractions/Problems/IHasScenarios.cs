namespace Ridgeline;

/// <summary>A problem whose functions are worst cases over a continuum, and which is solved on a growing set of scenarios.</summary>
internal interface IHasScenarios
{
    /// <summary>A fresh set for one solve; null if this problem has no uncertainty after all.</summary>
    /// <param name="threads">The threads that its searches may use.</param>
    /// <param name="isStopped">Says when they must end with what they have.</param>
    IScenarioSet? BeginScenarios(int threads, Func<bool> isStopped);

    /// <summary>The terms at the worst cases that a search finds, with no proofs; null if there is no uncertainty.</summary>
    IReadOnlyList<TermValue>? MeasureUnproved(double[] x);
}

/// <summary>What an examination of a point has found.</summary>
/// <param name="Evaluation">The point's quality at its worst cases.</param>
/// <param name="IsOpen">Whether those were worse than the scenarios, to which they have been added.</param>
/// <param name="IsComplete">False if the search for them was cut short.</param>
internal sealed record Examined(Evaluation Evaluation, bool IsOpen, bool IsComplete);

/// <summary>The scenarios of one solve.</summary>
internal interface IScenarioSet : IHasConflicts
{
    int Count { get; }

    /// <summary>The problem on the scenarios so far, in the same variables. No point is worse in it than in truth.</summary>
    IProblem Problem { get; }

    /// <summary>Searches for a point's worst cases. If it <paramref name="isFinal"/> and the search finds nothing new, a proof follows.</summary>
    Examined Examine(double[] x, bool isFinal);

    /// <summary>Says which point is the answer, so that the problem reports what was found of it.</summary>
    void Conclude(double[] x);
}

/// <summary>A solver that searches globally, and has a quicker form that only descends from its start.</summary>
internal interface IHasLocalForm
{
    ISolver LocalForm { get; }
}

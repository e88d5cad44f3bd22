namespace Ridgeline;

/// <summary>
/// One start of one solve, as its solver sees it. The run counts evaluations, keeps the best point seen anywhere,
/// records the history and watches the limits. Only Ridgeline implements this interface, so it may gain members.
/// </summary>
public interface IRun
{
    /// <summary>The problem, for its dimension and any optional structure.</summary>
    IProblem Problem { get; }

    /// <summary>The run's functions, for their number, smoothness and optional structure. Evaluate through the run.</summary>
    Functions Functions { get; }

    /// <summary>The starting point. All functions are finite there.</summary>
    ReadOnlySpan<double> Start { get; }

    /// <summary>Random numbers, fixed by the seed and the start's index.</summary>
    Random Random { get; }

    /// <summary>Null while the solver may go on; otherwise the reason that it should return.</summary>
    StopReason? Stop { get; }

    /// <summary>How many more iterations the limits allow.</summary>
    long IterationsLeft { get; }

    /// <summary>What is left of this start's share of the time limit, or null if there is no limit.</summary>
    TimeSpan? TimeLeft { get; }

    /// <summary>How many stages can run at once. A result that must repeat itself may not depend on this.</summary>
    int Threads { get; }

    /// <summary>The run ends at a feasible point with an objective below this, which is negative infinity if there is no target.</summary>
    double Target { get; }

    /// <summary>The inequalities' values and then the equalities', at the point last evaluated.</summary>
    ReadOnlySpan<double> Constraints { get; }

    /// <summary>What an earlier solve left for a restart. What the solver stores here goes into the result.</summary>
    SolverState? State { get; set; }

    /// <summary>What the result should say of how the best point was found.</summary>
    Origin? Origin { get; set; }

    /// <summary>Evaluates all functions at <paramref name="x"/>.</summary>
    Evaluation Evaluate(ReadOnlySpan<double> x);

    /// <summary>
    /// Evaluates a trial point that is of no use if <paramref name="mu"/> f + v exceeds <paramref name="cutoff"/>, where v is the
    /// violation. Once that is certain, and the point cannot be the best so far, the run gives up and reports infinite values.
    /// </summary>
    Evaluation Evaluate(ReadOnlySpan<double> x, double mu, double cutoff);

    /// <summary>Writes the objective's gradient at the point last evaluated; false if it is not finite.</summary>
    bool TryObjectiveGradient(Span<double> gradient);

    /// <summary>Writes the gradient of one of <see cref="Constraints"/> at the point last evaluated; false if it is not finite.</summary>
    bool TryConstraintGradient(int index, Span<double> gradient);

    /// <summary>
    /// Takes the gradients of the nonsmooth functions at many points, on as many threads as are free. The point last
    /// evaluated stays as it is. With f functions, the objective first, entry k f + i is that of function i at point k.
    /// </summary>
    /// <param name="points">The points, one after another.</param>
    /// <param name="gradients">Receives the gradients, one after another.</param>
    /// <param name="found">Receives whether each gradient was taken and is finite.</param>
    void SampleGradients(ReadOnlyMemory<double> points, Memory<double> gradients, Memory<bool> found);

    /// <summary>Counts one iteration, which ended at a point of the given quality.</summary>
    void CompleteIteration(Evaluation iterate);

    /// <summary>
    /// A solver of the chosen QP backend, for one series of similar QPs. The run checks its answers and disposes of it.
    /// </summary>
    /// <param name="purpose">A word that labels the series in comparisons, such as "steering".</param>
    IQpSolver CreateQpSolver(string purpose);

    /// <summary>Another solver plugin, with options given as on the command line.</summary>
    /// <exception cref="BackendUnavailableException">No such solver is available.</exception>
    ISolver CreateSolver(string name, IReadOnlyDictionary<string, string>? options = null);

    /// <summary>Runs another solver within this run's limits. Points that it visits on this problem count as the run's.</summary>
    StageResult RunStage(Stage stage);

    /// <summary>
    /// Begins a stage that may run on another thread, and returns the call, to be made once, that waits for it. Its work and best point
    /// count from that call on, so threads change no bit; until then its iterations are held back. A stage not waited for is dropped.
    /// </summary>
    Func<StageResult> BeginStage(Stage stage);
}

using Ridgeline.Control;
using Ridgeline.Control.Design;
using Ridgeline.Control.Files;

namespace Ridgeline.Problems.OutputFeedback;

/// <summary>Find one controller, u = Ky, that minimizes the largest of some closed-loop measures and keeps others within bounds.</summary>
public sealed class OutputFeedbackProblem
    : IProblem,
        IHasWorkingForm,
        IDescribedProblem,
        IHasPointFiles,
        IHasFigures,
        IHasController
{
    private readonly DesignProblem _design;
    private readonly PlantTuning _tuning;
    private readonly Plant[] _plants;

    /// <summary>States a problem.</summary>
    /// <param name="minimize">The parts of the objective. A margin counts with a minus sign, so it is maximized.</param>
    /// <param name="subjectTo">The constraints, each with a limit.</param>
    /// <param name="controller">The controller's structure; null is a static gain.</param>
    /// <param name="time">The time domain; null is discrete if a radius is measured, and otherwise continuous.</param>
    /// <param name="linearAlgebra">The name of the linear algebra provider.</param>
    /// <exception cref="ArgumentException">The plants, terms and structure do not fit each other.</exception>
    public OutputFeedbackProblem(
        IEnumerable<Term> minimize,
        IEnumerable<Term>? subjectTo = null,
        ControllerStructure? controller = null,
        TimeDomain? time = null,
        string linearAlgebra = "auto"
    )
    {
        Term[] objective = [.. minimize];
        Term[] bounds = [.. subjectTo ?? []];
        _plants = [.. objective.Concat(bounds).Select(term => term.Plant).Distinct()];
        _design = FeedbackStatement.State(
            objective,
            bounds,
            controller ?? ControllerStructure.Static,
            time,
            linearAlgebra
        );
        _tuning = (PlantTuning)_design.Tuning;
    }

    /// <summary>The controllers, and the meaning of each variable.</summary>
    public ControllerSpace Space => _tuning.Space;

    /// <inheritdoc/>
    public int Dimension => Space.Variables.Count;

    /// <inheritdoc/>
    public Tolerances Tolerances => default;

    /// <summary>
    /// How closely an answer's values must be reproducible. Optimizers drive poles together, where rounding moves them
    /// far more than it moves the gains; the default keeps answers that any other correct program confirms.
    /// </summary>
    public double Accuracy { get; init; } = DesignProblem.DefaultAccuracy;

    /// <inheritdoc/>
    public IProblem WorkingForm => _design.WorkingForm;

    /// <summary>The controller at a point, such as a result's.</summary>
    public StateSpace Controller(IEnumerable<double> x) => Space.Controller([.. x]);

    /// <summary>The point of a controller of this order or lower, to start a solve from.</summary>
    /// <exception cref="ArgumentException">The controller does not fit.</exception>
    public double[] PointOf(StateSpace controller)
    {
        double[] x = new double[Dimension];
        FillFrom(controller, x);
        return x;
    }

    /// <inheritdoc/>
    public Functions CreateFunctions() => _design.CreateFunctions();

    /// <inheritdoc/>
    public void FillStart(int index, Random random, Span<double> x) => _design.FillStart(index, random, x);

    /// <inheritdoc/>
    public void ToWorking(ReadOnlySpan<double> x, Span<double> working) => _design.ToWorking(x, working);

    /// <inheritdoc/>
    public void FromWorking(ReadOnlySpan<double> working, Span<double> x) => _design.FromWorking(working, x);

    /// <inheritdoc/>
    public IReadOnlyList<TermValue> MeasureTerms(ReadOnlySpan<double> x) => _design.MeasureTerms(x);

    /// <inheritdoc/>
    public PointDetails Describe(ReadOnlySpan<double> x, bool isAnswer) => _design.Describe(x, isAnswer);

    /// <inheritdoc/>
    public IEnumerable<Figure> Draw(IReadOnlyList<double> before, IReadOnlyList<double> after) =>
        _design.Draw(before, after);

    /// <inheritdoc/>
    public bool TryReadPoint(byte[] contents, string path, Span<double> x) =>
        ControllerFile.Read(contents, path, Space, FillFrom) is { } point && point.AsSpan().TryCopyTo(x);

    /// <inheritdoc/>
    public bool WritesPointAs(string extension) => extension == ".mat";

    /// <inheritdoc/>
    public void WritePoint(ReadOnlySpan<double> x, string extension, Stream destination) =>
        ControllerFile.WriteMat(Space, x, destination);

    // Added states must decay faster than the loop does now, or they would set its abscissa or radius.
    private void FillFrom(StateSpace controller, double[] x)
    {
        bool getsMoreStates =
            controller.States < Space.Structure.Order
            && controller.Outputs == Space.Controls
            && controller.Inputs == Space.Measurements;
        _tuning.Starts.FillFrom(controller, getsMoreStates ? 2 * FastestDecay(controller) : 0, x);
    }

    // The decay rate of the loop that settles fastest under a controller, or zero if none is stable.
    private double FastestDecay(StateSpace controller)
    {
        // A deadbeat loop counts as one of this radius.
        const double LeastRadius = 1e-8;
        IEnumerable<Plant> plants = _tuning.Plants.Select(scenario => scenario.Source);
        var lower = new OutputFeedbackProblem(
            plants.Select(Measure.Spectral(Space.Time).Of),
            controller: ControllerStructure.OfOrder(controller.States),
            time: Space.Time
        );
        double reach = lower.MeasureTerms(lower.PointOf(controller)).Min(term => term.Value);
        return Math.Max(0, Space.Time == TimeDomain.Continuous ? -reach : -Math.Log(Math.Max(reach, LeastRadius)));
    }

    ExportedController IHasController.Export(double[] x, ExportRequest request)
    {
        if (request.From.Count + request.To.Count > 0)
            throw new ArgumentException("--from and --to are for diagrams; this problem has its controller already.");
        return ControllerExport.Run(_design, x, ControlLoop.Of(Controller(x), _plants, Space.Time), request);
    }
}

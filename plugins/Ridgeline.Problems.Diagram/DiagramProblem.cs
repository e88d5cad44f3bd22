using Ridgeline.Control;
using Ridgeline.Control.Design;
using Ridgeline.Control.Files;

namespace Ridgeline.Problems.Diagram;

/// <summary>A diagram that is ready to be solved or measured. <see cref="Loop"/> builds one.</summary>
public sealed class DiagramProblem
    : IProblem,
        IHasWorkingForm,
        IDescribedProblem,
        IHasPointFiles,
        IHasFigures,
        IMayMaximize,
        IHasConflicts,
        IHasController,
        IHasScenarios
{
    private readonly DiagramModel _model;
    private readonly DesignProblem _design;
    private readonly RobustDesign? _robust;

    internal DiagramProblem(InputNode file, PluginContext? context)
    {
        _model = DiagramModel.Of(new DiagramReader(file).Read(context?.Measures));
        Accuracy = file.Optional("accuracy")?.AsPositive() ?? DesignProblem.DefaultAccuracy;
        if (_model.FindUnused() is { } unused)
            throw file.Required("tune")
                .Members.First(member => member.Key == unused.Name)
                .Error("nothing depends on this name. Use it in an equation, or take it out.");
        if (_model.FindUnusedNumber() is { } idle)
            throw file.Required("uncertain")
                .Members.First(member => member.Key == idle.Name)
                .Error("nothing depends on this name. Use it in an equation, or take it out.");
        string linearAlgebra = context?.LinearAlgebra ?? "auto";
        _design = _model.ToDesign(new DiagramTuning(_model, linearAlgebra), linearAlgebra, DiagramWarnings.Of(_model));
        _robust = _model.Concerns.Count > 0 ? new RobustDesign(_model, _design) : null;
    }

    /// <inheritdoc/>
    public int Dimension => _design.Dimension;

    /// <inheritdoc/>
    public Tolerances Tolerances => default;

    /// <inheritdoc/>
    public double Accuracy { get; }

    /// <inheritdoc/>
    public IProblem WorkingForm => _design.WorkingForm;

    bool IMayMaximize.Maximizes => _model.Statement.Goals.Any(goal => goal.Aim == Aim.Maximize);

    /// <summary>Reads a problem file of the kind "diagram".</summary>
    /// <exception cref="InputException">The file is wrong.</exception>
    public static DiagramProblem Load(string path) => new(InputNode.Load(path), context: null);

    /// <summary>A tuned number at a point, such as a result's.</summary>
    /// <exception cref="ArgumentException">No number of that name is tuned.</exception>
    public double Number(string name, IEnumerable<double> x) =>
        System(name, x) is { States: 0, Inputs: 1, Outputs: 1 } gain
            ? gain.D[0, 0]
            : throw new ArgumentException($"{name} is no single number.");

    /// <summary>A tuned system at a point. A number or a matrix is its D.</summary>
    /// <exception cref="ArgumentException">Nothing of that name is tuned.</exception>
    public StateSpace System(string name, IEnumerable<double> x) =>
        _model.Parts.FirstOrDefault(part => part.Name == name)?.ValueAt([.. x])
        ?? throw new ArgumentException(Spelling.Unknown("tuned name", name, _model.Parts.Select(part => part.Name)));

    /// <inheritdoc/>
    public Functions CreateFunctions() => _robust?.CreateFunctions() ?? _design.CreateFunctions();

    /// <inheritdoc/>
    public void FillStart(int index, Random random, Span<double> x) => _design.FillStart(index, random, x);

    /// <inheritdoc/>
    public void ToWorking(ReadOnlySpan<double> x, Span<double> working) => _design.ToWorking(x, working);

    /// <inheritdoc/>
    public void FromWorking(ReadOnlySpan<double> working, Span<double> x) => _design.FromWorking(working, x);

    /// <inheritdoc/>
    public IReadOnlyList<TermValue> MeasureTerms(ReadOnlySpan<double> x) =>
        MeasureWorstCases([.. x], withProofs: true) ?? new DiagramReview(_model, _design, [.. x]).MeasureTerms();

    /// <inheritdoc/>
    public PointDetails Describe(ReadOnlySpan<double> x, bool isAnswer)
    {
        var findings = new Findings();
        if (_robust?.At([.. x], withProofs: true) is not { } analysis)
            return new DiagramReview(_model, _design, [.. x]).Describe(isAnswer, findings);
        new RobustReview(_robust, analysis).Report(findings);
        return new DiagramReview(_model, _robust.AtWorst(analysis), [.. x]).Describe(isAnswer, findings);
    }

    /// <inheritdoc/>
    public IEnumerable<Figure> Draw(IReadOnlyList<double> before, IReadOnlyList<double> after)
    {
        var figures = new DiagramFigures(_model, _design, [.. before], [.. after])
        {
            Analysis = _robust?.At([.. after], withProofs: false),
        };
        return _design.Draw(before, after).Concat(figures.Draw());
    }

    /// <inheritdoc/>
    public bool TryReadPoint(byte[] contents, string path, Span<double> x)
    {
        InputNode file = InputNode.Parse(InputFile.DecodeText(contents, path), path);
        if (!file.IsObject)
            return false;
        bool isResult = file.Optional("formatVersion") is not null;
        if (isResult && file.Optional("parameters") is null)
            return false;

        // Keys are matched exactly here, since K and k are two names.
        InputNode given = file.Optional("parameters") ?? file;
        string[] names = [.. _model.Parts.Select(part => part.Name)];
        if (
            given.Members.FirstOrDefault(member => !names.Contains(member.Key) && member.Key != "comment") is
            { } stranger
        )
            throw stranger.Error(Spelling.Unknown("tuned name", stranger.Key!, names));
        foreach (TunedPart part in _model.Parts)
        {
            InputNode? value = given.Members.FirstOrDefault(member => member.Key == part.Name);
            double[] variables = value is null
                ? part.Start
                    ?? throw given.Error(
                        $"there is no value for {Spelling.Shorten(part.Name)}, and the diagram gives it no start."
                    )
                : PartReader.ReadValue(value, part);
            variables.CopyTo(x[part.Place]);
        }
        return true;
    }

    /// <inheritdoc/>
    public bool WritesPointAs(string extension) => extension == ".mat";

    /// <inheritdoc/>
    public void WritePoint(ReadOnlySpan<double> x, string extension, Stream destination)
    {
        double[] point = [.. x];
        DiagramFiles.WriteMat(_model.Parts.Select(part => (part.Name, part.ValueAt(point))), destination);
    }

    Reconciliation? IHasConflicts.Reconcile(double[] x, Func<IProblem, double[], double[]> solve) =>
        new Concessions(_model, _design, solve, goal => [goal]).Find(x);

    ExportedController IHasController.Export(double[] x, ExportRequest request) =>
        ControllerExport.Run(_design, x, ControlLoop.Of(_model, x, request.From, request.To), request);

    IScenarioSet? IHasScenarios.BeginScenarios(int threads, Func<bool> isStopped) =>
        _robust is null ? null : new ScenarioSet(_robust, new Examination(threads, isStopped));

    IReadOnlyList<TermValue>? IHasScenarios.MeasureUnproved(double[] x) => MeasureWorstCases(x, withProofs: false);

    private IReadOnlyList<TermValue>? MeasureWorstCases(double[] x, bool withProofs) =>
        _robust is null ? null : new RobustReview(_robust, _robust.At(x, withProofs)).MeasureTerms();
}

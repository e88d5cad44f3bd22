using MathNet.Numerics.LinearAlgebra;
using Ridgeline.Control;
using Ridgeline.Control.Design;
using Ridgeline.Control.Files;
using Ridgeline.Control.Measures;
using Ridgeline.Control.Models;
using Ridgeline.Numerics;

namespace Ridgeline.Problems.TimeDelay;

/// <summary>
/// Minimize the spectral abscissa of v'(t) = sum of A[j] v(t - delay[j]) + sum of B[k] u(t - delay[k]), with y = Cv and
/// u = Ky.
/// </summary>
public sealed class TimeDelayProblem : IProblem, IDescribedProblem, IHasPointFiles, IHasFigures, IHasScales
{
    // A loop that decays this much faster than its plant moves counts as unbounded.
    private const double UnboundedDecay = 1e6;

    private readonly ControllerStarts _starts;
    private readonly DesignProblem _design;

    /// <summary>States a problem. A null controller is a static gain.</summary>
    /// <exception cref="ArgumentException">A delay is negative, or the sizes do not fit.</exception>
    public TimeDelayProblem(
        IEnumerable<DelayTerm> a,
        IEnumerable<DelayTerm> b,
        Matrix<double> c,
        ControllerStructure? controller = null,
        string linearAlgebra = "auto"
    )
        : this(a, b, [new DelayTerm(0, c)], controller, linearAlgebra) { }

    /// <summary>States a problem whose measurements are y(t) = sum of C[l] v(t - delay[l]).</summary>
    internal TimeDelayProblem(
        IEnumerable<DelayTerm> a,
        IEnumerable<DelayTerm> b,
        DelayTerm[] c,
        ControllerStructure? controller,
        string linearAlgebra
    )
    {
        DelayTerm[] ofStates = [.. a];
        DelayTerm[] ofControls = [.. b];
        int states = DelayAnalysis.CheckStates(ofStates);
        if (ofControls.Length == 0)
            throw new ArgumentException("B has no terms.");
        foreach (DelayTerm term in ofControls)
            term.Validate("B", states, ofControls[0].Matrix.ColumnCount);

        var undelayed = new Plant(Sum(ofStates), Sum(ofControls), Sum(c));
        Space = new ControllerSpace(
            controller ?? ControllerStructure.Static,
            undelayed.Controls,
            undelayed.Measurements,
            TimeDomain.Continuous
        );
        if (states + Space.Order > DelayAnalysis.MaxStates)
            throw new ArgumentException(
                $"the plant and its controller may have at most {DelayAnalysis.MaxStates} states together."
            );

        // The plant without its delays gives the sizes of the gains, at frequencies that the delays leave within reach.
        double roundTrip = ofControls.Max(term => term.Delay) + c.Max(term => term.Delay);
        double bandwidth = 1 / Math.Max(roundTrip, ofStates.Max(term => term.Delay));
        _starts = new ControllerStarts(Space, () =>
            LoopScales.Of(undelayed, TimeDomain.Continuous, LinearAlgebra.Create(linearAlgebra), bandwidth)
        );
        var scenario = new DelayScenario(Pairs(ofStates), Pairs(ofControls), Pairs(c), Space);
        var goal = new Goal("spectral abscissa", new SpectralReach(TimeDomain.Continuous), scenario);
        _design = new DesignProblem(new ControllerTuning(Space, _starts), [goal], linearAlgebra);
    }

    /// <summary>The controllers, and the meaning of each variable.</summary>
    public ControllerSpace Space { get; }

    /// <inheritdoc/>
    public int Dimension => _design.Dimension;

    /// <inheritdoc/>
    public Tolerances Tolerances => _design.Tolerances;

    /// <inheritdoc/>
    public double Accuracy { get; init; } = DesignProblem.DefaultAccuracy;

    /// <inheritdoc/>
    public double UnboundedBelow => -UnboundedDecay * Math.Max(1, _starts.Typical.Frequency);

    // A root's slopes at the start, where roots often coalesce, say nothing of the gains' sizes.
    bool IHasScales.TryFillScales(ReadOnlySpan<double> x, Span<double> scales) => false;

    /// <inheritdoc/>
    public double EvaluationCost => _design.WorkingForm.EvaluationCost;

    /// <inheritdoc/>
    public Functions CreateFunctions() => _design.CreateFunctions();

    /// <inheritdoc/>
    public void FillStart(int index, Random random, Span<double> x) => _design.FillStart(index, random, x);

    /// <inheritdoc/>
    public IReadOnlyList<TermValue> MeasureTerms(ReadOnlySpan<double> x) => _design.MeasureTerms(x);

    /// <inheritdoc/>
    public PointDetails Describe(ReadOnlySpan<double> x, bool isAnswer) => _design.Describe(x, isAnswer);

    /// <inheritdoc/>
    public bool TryReadPoint(byte[] contents, string path, Span<double> x) =>
        ControllerFile.Read(contents, path, Space, FillFrom) is { } point && point.AsSpan().TryCopyTo(x);

    /// <inheritdoc/>
    public bool WritesPointAs(string extension) => extension == ".mat";

    /// <inheritdoc/>
    public void WritePoint(ReadOnlySpan<double> x, string extension, Stream destination) =>
        ControllerFile.WriteMat(Space, x, destination);

    /// <inheritdoc/>
    public IEnumerable<Figure> Draw(IReadOnlyList<double> before, IReadOnlyList<double> after) =>
        _design.Draw(before, after);

    private static Matrix<double> Sum(DelayTerm[] terms) =>
        terms.Select(term => term.Matrix).Aggregate((total, matrix) => total + matrix);

    private static (double, Matrix<double>)[] Pairs(DelayTerm[] terms) =>
        Array.ConvertAll(terms, term => (term.Delay, term.Matrix));

    private void FillFrom(StateSpace controller, double[] x) =>
        _starts.FillFrom(controller, _starts.Typical.Frequency, x);
}

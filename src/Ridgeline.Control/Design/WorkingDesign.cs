using Ridgeline.Control.Measures;
using Ridgeline.Control.Models;
using Ridgeline.Numerics;

namespace Ridgeline.Control.Design;

/// <summary>
/// What a solver sees: a design in its working variables, a relaxation of it or, as its entry problem, the stabilization
/// of the scenarios whose measures need that (Apkarian and Noll, 2006, program 10).
/// </summary>
internal sealed class WorkingDesign(DesignProblem design, IReadOnlyList<Goal> goals)
    : IProblem,
        IHasEntryProblem,
        IHasSecondEntry,
        IHasRelaxations,
        IHasScales,
        IHasRelativeConstraints,
        IHasGuide
{
    // Relative to the plant's fastest pole.
    private const double EntryMargin = 1e-9;
    private const double UnboundedDecay = 1e6;
    private const double UnboundedValue = -1e20;

    private const double SettlingDamping = 0.05;
    private const double BearableDynamics = 0.9;

    // The relaxations follow the state for 2^4, 2^5 and 2^6 steps.
    private const int FewestSquarings = 4;
    private const int RelaxationCount = 3;
    private const int MostExtraSquarings = 30;

    private readonly Tuning _tuning = design.Tuning;
    private readonly AffineMap _toVariables = design.Tuning.FromWorking;

    public int Dimension => _toVariables.Inputs;

    public Tolerances Tolerances => default;

    public double UnboundedBelow
    {
        get
        {
            Goal[] ofPoles =
            [
                .. design.Goals.Where(goal => goal is { Limit: null, Measure: not (StaticValue or Reversed) }),
            ];
            if (ofPoles.Length == 0)
                return design.HasStatedObjective && _tuning.LargestObjectiveSize is > 0 and var size
                    ? -UnboundedDecay * size
                    : UnboundedValue;
            return -UnboundedDecay * Math.Max(1, _tuning.FastestPole) * ofPoles.Max(goal => goal.Weight);
        }
    }

    public double? LeastObjectiveSize => IsEntry ? null : _tuning.LeastObjectiveSize(goals);

    public double EvaluationCost => goals.Sum(goal => goal.Scenario.Cost(goal.Measure.Cost));

    public IProblem? EntryProblem => Entry(loop => Goal.ToStabilize(loop, _tuning.Time));

    // A worst gain has no value unless the loop bears its dynamics, and a step response has none if it rings for too long.
    public IProblem? SecondEntry
    {
        get
        {
            if (RobustGuards is { Length: > 0 } guards)
                return new WorkingDesign(design, guards) { IsEntry = true };
            return goals.Any(goal => goal.Measure is StepMeasure) && _tuning.Pace is { } pace
                ? Entry(loop => new Goal(loop.Name, new Restlessness(pace.Crossover), loop))
                : null;
        }
    }

    public double SecondTarget => RobustGuards.Length > 0 ? BearableDynamics : -SettlingDamping;

    public double EntryTarget => _tuning.Time.Boundary() - EntryMargin * _tuning.FastestPole;

    public IReadOnlyList<IProblem> Relaxations =>
        goals.Any(goal => goal.Barrier is not null || goal.Measure.Smoothed(0, 1) is not null)
            ? [.. Enumerable.Range(0, RelaxationCount).Select(Relaxed)]
            : [];

    public IGuide? Guide => _tuning.Guide is { } guide && !HasOwnObjective ? new UnboundedGuide(guide) : _tuning.Guide;

    /// <summary>Whether the objective is the one that the tuning knows a lower bound of.</summary>
    private bool HasOwnObjective => !IsEntry && design.HasStatedObjective;

    private Goal[] RobustGuards =>
        [
            .. goals
                .Where(goal => goal is { IsGuard: true, Measure: StructuredPeak })
                .Select(goal => goal with { Limit = null }),
        ];

    private bool IsEntry { get; init; }

    public Functions CreateFunctions()
    {
        Functions functions = design.CreateFunctions(goals, _toVariables, isForAnswers: false);
        return functions with { Inequalities = [.. functions.Inequalities, .. _tuning.CreateSearchLimits()] };
    }

    public void FillStart(int index, Random random, Span<double> x)
    {
        double[] start = new double[design.Dimension];
        _tuning.FillStart(index, random, start);
        _tuning.ToWorking(start, x);
    }

    // The sizes are those that matter to a norm, of which an unstable loop has none.
    public bool TryFillScales(ReadOnlySpan<double> x, Span<double> scales) =>
        !IsEntry && _tuning.Guide is { } guide && guide.TryFillScales(x, scales);

    private WorkingDesign? Entry(Func<IScenario, Goal> goalOf)
    {
        IEnumerable<IScenario> loops = goals
            .Where(goal => goal.Measure.NeedsStability)
            .Select(goal => goal.Scenario.PoleSource);
        Goal[] stabilizing = [.. loops.Distinct().Select(goalOf)];
        return stabilizing.Length > 0 ? new WorkingDesign(design, stabilizing) { IsEntry = true } : null;
    }

    // In continuous time the steps are short enough for the fastest pole, and more of them span the slower ones.
    private WorkingDesign Relaxed(int index)
    {
        int squarings = FewestSquarings + index;
        if (_tuning.Time == TimeDomain.Continuous)
        {
            double octaves = Math.Log2(_tuning.FastestPole / _tuning.SlowestPole);
            squarings += (int)Math.Clamp(octaves * (index + 1) / RelaxationCount, 0, MostExtraSquarings);
        }
        return new WorkingDesign(design, [.. goals.Select(Smooth)]) { IsEntry = IsEntry };

        Goal Smooth(Goal goal)
        {
            if (goal.Barrier is not null)
                return goal.Behind(_tuning.Pace!.RelaxedBarrier(index));
            return goal with { Measure = goal.Measure.Smoothed(squarings, 1 / _tuning.FastestPole) ?? goal.Measure };
        }
    }
}

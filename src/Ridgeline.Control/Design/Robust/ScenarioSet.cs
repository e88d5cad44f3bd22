using Ridgeline.Control.Measures;
using Ridgeline.Control.Models;
using Ridgeline.Optimization;

namespace Ridgeline.Control.Design;

/// <summary>
/// The situations for which a design is tuned (Apkarian, Dao and Noll, 2015, algorithm 1). Each concern has its own: the
/// nominal one, and those in which it was at its worst for some earlier design.
/// </summary>
internal sealed class ScenarioSet : IScenarioSet
{
    // A worst case that passes the scenarios' own by less than this share of the objective adds nothing.
    private const double Closed = 2e-5;

    // A worst case inside the box moves with the design, so a bound is only ever approached. Once it is missed by less than
    // this, the scenarios are held that much inside it, and as much again.
    private const double NearlyMet = 1e-4;
    private const int MostPerConcern = 16;

    private readonly RobustDesign _design;
    private readonly Examination _pace;
    private readonly Dictionary<Concern, List<Situation>> _situations;
    private readonly Dictionary<Concern, double> _margins = [];
    private readonly List<RobustAnalysis> _examined = [];

    public ScenarioSet(RobustDesign design, Examination pace)
    {
        _design = design;
        _pace = pace;
        _situations = Model.Concerns.ToDictionary(concern => concern, concern => FirstSituations(concern).ToList());
    }

    public int Count => _situations.Values.SelectMany(own => own).DistinctBy(situation => situation.Values).Count();

    public IProblem Problem
    {
        get
        {
            Goal[] goals =
            [
                .. Model.Concerns.SelectMany(concern =>
                    _situations[concern].Select(situation => Held(concern, situation))
                ),
            ];
            return _design.With(goals, [.. goals.Select(goal => goal.Scenario.PoleSource).Distinct()]);
        }
    }

    private DiagramModel Model => _design.Model;

    public Examined Examine(double[] x, bool isFinal)
    {
        RobustAnalysis analysis = _examined.FindLast(known => known.X.SequenceEqual(x)) ?? Analyze(x);
        bool isOpen = Grow(analysis);
        if (!isOpen && isFinal)
        {
            analysis.Prove();
            isOpen = Grow(analysis);
        }
        return new Examined(Optimizer.Evaluate(_design.AtWorst(analysis), x), isOpen, analysis.IsSearchComplete);
    }

    public void Conclude(double[] x)
    {
        RobustAnalysis analysis = _examined.FindLast(known => known.X.SequenceEqual(x)) ?? Analyze(x);
        analysis.Prove();
        _design.Remember(_examined[0]);
        _design.Remember(analysis);
    }

    public Reconciliation? Reconcile(double[] x, Func<IProblem, double[], double[]> solve)
    {
        const string Caution =
            "These figures hold for the worst cases found so far, so the bounds may have to give more.";
        var concessions = new Concessions(Model, _design.Nominal, solve, Expand);
        Reconciliation? found = concessions.Find(x);
        return found is { Conflicts.Count: > 0 } ? found with { Notes = [.. found.Notes, Caution] } : found;

        IEnumerable<Goal> Expand(Goal goal) =>
            Model
                .Concerns.Where(concern => concern.Goal == goal)
                .SelectMany(concern => _situations[concern].Select(concern.At));
    }

    private RobustAnalysis Analyze(double[] x)
    {
        _examined.Add(
            new RobustAnalysis(Model, x, concern => _situations[concern], _design.Nominal.LinearAlgebraName, _pace)
        );
        return _examined[^1];
    }

    private IEnumerable<Situation> FirstSituations(Concern concern)
    {
        if (concern.Goal.Measure is RobustLevel { HasRays: true })
        {
            IReadOnlyList<UncertainNumber> numbers = Model.Box.Numbers;
            return [new([.. numbers.Select(number => number.Most)]), new([.. numbers.Select(number => number.Least)])];
        }

        // A guard is left out until it fails, unless the nominal design needs it too, or other goals have no value without it.
        bool leadsIntoDomain =
            concern.Goal.Measure is StructuredPeak
            && Model.Goals.Any(goal => goal.Measure is not (RobustLevel or StaticValue or StrictStability));
        return Model.Goals.Contains(concern.Goal) || leadsIntoDomain ? [new(Model.Box.Nominal)] : [];
    }

    private Goal Held(Concern concern, Situation situation)
    {
        Goal goal = concern.At(situation);
        if (
            situation.Values != Model.Box.Nominal
            && !concern.IsAlongRays
            && concern.Scenario.UncertainNumbers.Length > 0
        )
            goal = goal with
            {
                Name = $"{goal.Name}, {Model.Box.Describe(situation.Values, concern.Scenario.UncertainNumbers)}",
            };
        double inwards = goal.Measure.IsMargin ? 1 : -1;
        return goal with { Limit = goal.Limit + inwards * goal.Unit * _margins.GetValueOrDefault(concern) };
    }

    // Adds the worst cases that the scenarios do not account for, and returns whether there were any.
    private bool Grow(RobustAnalysis analysis)
    {
        bool hasObjective = Model.Concerns.Any(concern => concern.Goal.Limit is null);
        var known = Model.Concerns.ToDictionary(
            concern => concern,
            concern => _situations[concern].ConvertAll(situation => analysis.ValueIn(concern, situation))
        );
        double objective = Model
            .Concerns.Where(IsInObjective)
            .SelectMany(concern => known[concern])
            .DefaultIfEmpty(double.NegativeInfinity)
            .Max();
        double allowance = Closed * (hasObjective ? Math.Abs(objective) : 1);
        bool isFirst = _examined.Count == 1 && _design.Nominal.Dimension > 0;
        bool hasGrown = false;
        foreach (Concern concern in Model.Concerns)
        {
            WorstCase worst = analysis[concern];
            bool isNew = worst.Value > known[concern].DefaultIfEmpty(double.NegativeInfinity).Max();
            bool breaksBound = concern.Goal.Limit is not null && worst.Value > 0;
            bool passesObjective = IsInObjective(concern) && !(worst.Value <= objective + allowance);
            if (!isNew || !(breaksBound || passesObjective || (isFirst && !concern.Goal.IsGuard)))
                continue;
            if (breaksBound && worst.Value < NearlyMet && !concern.Goal.IsGuard)
                _margins[concern] = _margins.GetValueOrDefault(concern) + 2 * worst.Value;
            if (_situations[concern].Count >= MostPerConcern)
                _situations[concern].RemoveAt(known[concern].IndexOf(known[concern].Min()));
            _situations[concern].Add(worst.Where);
            hasGrown = true;
        }
        return hasGrown;

        bool IsInObjective(Concern concern) => hasObjective ? concern.Goal.Limit is null : !concern.Goal.IsGuard;
    }
}

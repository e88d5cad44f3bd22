using Ridgeline.Control.Measures;
using Ridgeline.Control.Models;
using Ridgeline.Numerics;
using Ridgeline.Optimization.Parts;

namespace Ridgeline.Control.Design;

/// <summary>
/// Goals over scenarios, as a problem: minimize the largest of the goals without a limit, subject to those with one.
/// If all have a limit, the objective is the largest excess over one, which is negative where all hold with room.
/// Every kind of controller design is a reader that builds one of these. Its own functions are in the user's
/// variables and measure answers, while solvers get the <see cref="WorkingForm"/>.
/// </summary>
internal sealed class DesignProblem(Tuning tuning, IReadOnlyList<Goal> goals, string linearAlgebra)
    : IProblem,
        IHasWorkingForm,
        IDescribedProblem,
        IHasFigures
{
    public const double DefaultAccuracy = 1e-6;

    public Tuning Tuning => tuning;

    public IReadOnlyList<Goal> Goals => goals;

    public IEnumerable<IScenario> Scenarios => Loops ?? goals.Select(goal => goal.Scenario).Distinct();

    /// <summary>The loops that must be stable, if they are not simply those of the goals.</summary>
    public IReadOnlyList<IScenario>? Loops { get; init; }

    /// <summary>False for a problem that was derived from the user's, with another objective.</summary>
    public bool HasStatedObjective { get; init; } = true;

    /// <summary>Whether the goals' limits only set the objective's offsets, and may be passed.</summary>
    public bool IsCompromise { get; init; }

    /// <summary>Further parts of an objective that is made of bounds, which are no constraints themselves.</summary>
    public IReadOnlyList<Goal> LimitsOnRoom { get; init; } = [];

    /// <summary>A further test that a rounded design must pass, if the goals do not tell all.</summary>
    public Func<double[], bool> AcceptsRounded { get; init; } = _ => true;

    public string LinearAlgebraName => linearAlgebra;

    /// <summary>What the reader of the problem has to warn of, such as variables in a file that it ignored.</summary>
    public IReadOnlyList<string> Warnings { get; init; } = [];

    public int Dimension => tuning.Dimension;

    public Tolerances Tolerances => default;

    public double Accuracy => DefaultAccuracy;

    public IProblem WorkingForm => new WorkingDesign(this, [.. goals.Select(tuning.ForSearch)]);

    public LinearAlgebra CreateLinearAlgebra() => LinearAlgebra.Create(linearAlgebra);

    public Functions CreateFunctions() => CreateFunctions(goals, AffineMap.Identity(Dimension), isForAnswers: true);

    /// <summary>The functions of these or other goals, with the constraints that the variables bring.</summary>
    public Functions CreateFunctions(IReadOnlyList<Goal> chosen, AffineMap toVariables, bool isForAnswers)
    {
        LinearAlgebra provider = CreateLinearAlgebra();
        Goal[] objectives = [.. chosen.Where(goal => goal.Limit is null)];
        if (objectives.Length == 0)
            objectives = [.. chosen.Where(goal => !goal.IsGuard), .. LimitsOnRoom];
        IEnumerable<IFunction> bounds = chosen
            .Where(goal => IsCompromise ? goal.IsGuard : goal.Limit is not null)
            .Select(Create);
        return new Functions(MaxFunction.Of(objectives.Select(Create)))
        {
            Inequalities = [.. bounds, .. tuning.CreateConstraints(toVariables, provider)],
        };

        IFunction Create(Goal goal)
        {
            LoopFunction function = goal.CreateFunction(toVariables, provider, isForAnswers);
            if (goal.Barrier is not { } barrier)
                return function;
            LoopFunction reach = Goal.ToStabilize(goal.Scenario, tuning.Time)
                .CreateFunction(toVariables, provider, isForAnswers);
            return barrier.Guard(function, reach, tuning.Time);
        }
    }

    /// <summary>One scenario's loop, in the user's variables.</summary>
    public ILoop Close(IScenario scenario, LoopView view) =>
        scenario.Close(view, AffineMap.Identity(Dimension), CreateLinearAlgebra());

    public void FillStart(int index, Random random, Span<double> x) => tuning.FillStart(index, random, x);

    public void ToWorking(ReadOnlySpan<double> x, Span<double> working) => tuning.ToWorking(x, working);

    public void FromWorking(ReadOnlySpan<double> working, Span<double> x) => tuning.FromWorking.Apply(working, x);

    public IReadOnlyList<TermValue> MeasureTerms(ReadOnlySpan<double> x) => MeasureTerms(x, isChecking: true);

    public List<TermValue> MeasureTerms(ReadOnlySpan<double> x, bool isChecking)
    {
        LinearAlgebra provider = CreateLinearAlgebra();
        List<TermValue> values = [];
        foreach (Goal goal in goals)
            values.Add(goal.MeasureAt(x, provider, isChecking));
        return values;
    }

    public PointDetails Describe(ReadOnlySpan<double> x, bool isAnswer) =>
        new DesignReview(this, [.. x], isAnswer).Describe();

    public IEnumerable<Figure> Draw(IReadOnlyList<double> before, IReadOnlyList<double> after) =>
        new DesignFigures(this, [.. before], [.. after]).Draw();
}

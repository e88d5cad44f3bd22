using Ridgeline.Control.Measures;

namespace Ridgeline.Control.Design;

/// <summary>An uncertain diagram as a problem: each of its functions is a goal at its worst case. It may serve several threads.</summary>
internal sealed class RobustDesign(DiagramModel model, DesignProblem nominal)
{
    // A report looks at the start and the answer.
    private const int MostRemembered = 4;

    private readonly Lock _gate = new();
    private readonly List<RobustAnalysis> _remembered = [];

    public DiagramModel Model => model;

    public DesignProblem Nominal => nominal;

    /// <summary>The analysis of a design, with proofs if they are asked for or were made before.</summary>
    public RobustAnalysis At(double[] x, bool withProofs)
    {
        lock (_gate)
        {
            RobustAnalysis? analysis = _remembered.FindLast(known => known.X.SequenceEqual(x));
            if (analysis is null)
            {
                analysis = new RobustAnalysis(model, x, _ => [], nominal.LinearAlgebraName, Examination.Unlimited);
                Remember(analysis);
            }
            if (withProofs)
                analysis.Prove();
            return analysis;
        }
    }

    /// <summary>Keeps an analysis, so that what is reported of its design is what a solve has found.</summary>
    public void Remember(RobustAnalysis analysis)
    {
        lock (_gate)
        {
            _remembered.Add(analysis);
            if (_remembered.Count > MostRemembered)
                _remembered.RemoveAt(0);
        }
    }

    /// <summary>The design whose every goal is held at its worst case, and whose loops are at their least stable.</summary>
    public DesignProblem AtWorst(RobustAnalysis analysis)
    {
        IEnumerable<Concern> guards = model.Concerns.Where(concern => concern.Goal.Measure is StrictStability);
        return With(
            [.. model.Concerns.Select(concern => concern.At(analysis[concern].Where))],
            [.. guards.Select(guard => guard.Scenario.At(analysis[guard].Where.Values).NamedByValues())],
            acceptsRounded: rounded => IsNoWorse(rounded, analysis)
        );
    }

    // Several worst cases tie at a good design, and rounding breaks the tie, so the box is searched anew.
    private bool IsNoWorse(double[] rounded, RobustAnalysis exact)
    {
        var analysis = new RobustAnalysis(
            model,
            rounded,
            concern => [exact[concern].Where],
            nominal.LinearAlgebraName,
            Examination.Unlimited
        );
        IReadOnlyList<TermValue> terms = new RobustReview(this, analysis).MeasureTerms();
        return analysis.IsStable
            && terms.Zip(new RobustReview(this, exact).MeasureTerms(), DesignReview.IsNoWorse).All(holds => holds);
    }

    public DesignProblem With(
        IReadOnlyList<Goal> goals,
        IReadOnlyList<Models.IScenario> loops,
        Func<double[], bool>? acceptsRounded = null
    ) =>
        new(nominal.Tuning, goals, nominal.LinearAlgebraName)
        {
            Loops = loops,
            AcceptsRounded = acceptsRounded ?? nominal.AcceptsRounded,
            LimitsOnRoom = nominal.LimitsOnRoom,
            Warnings = nominal.Warnings,
        };

    public Functions CreateFunctions()
    {
        Functions template = With([.. model.Concerns.Select(concern => concern.Goal)], model.Loops).CreateFunctions();
        int bounds = model.Concerns.Count(concern => concern.Goal.Limit is not null);
        IEnumerable<IFunction> inequalities = template.Inequalities.Select(
            (own, i) => i < bounds ? new AtItsWorst(this, own, functions => functions.Inequalities[i]) : own
        );
        return new Functions(new AtItsWorst(this, template.Objective, functions => functions.Objective))
        {
            Inequalities = [.. inequalities],
        };
    }

    // The worst case does not move to first order, so the gradient is that of the goal held there (Danskin, 1966).
    private sealed class AtItsWorst(RobustDesign design, IFunction nominal, Func<Functions, IFunction> pick) : IFunction
    {
        private IFunction _held = nominal;

        public string? Name { get; } = nominal.Name;

        public Smoothness Smoothness => Smoothness.Nonsmooth;

        public double Evaluate(ReadOnlySpan<double> x)
        {
            _held = pick(design.AtWorst(design.At([.. x], withProofs: true)).CreateFunctions());
            return _held.Evaluate(x);
        }

        public void Gradient(Span<double> gradient) => _held.Gradient(gradient);
    }
}

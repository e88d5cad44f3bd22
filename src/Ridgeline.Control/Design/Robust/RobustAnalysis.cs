using Ridgeline.Control.Measures;

namespace Ridgeline.Control.Design;

/// <summary>The worst case of each concern at one design: first as a search finds it, and on request with its proof.</summary>
internal sealed class RobustAnalysis
{
    // A proof that finds a worse point sends it back to the search, this many times at most.
    private const int MostReturns = 8;

    // A ray ends on the stable side of an edge.
    private const double PastEdge = 1 + 1e-6;

    private readonly DiagramModel _model;
    private readonly string _linearAlgebra;
    private readonly Examination _pace;
    private readonly WorstCaseSearch _search;
    private readonly Dictionary<Concern, WorstCase> _worst = [];

    /// <param name="model">The model.</param>
    /// <param name="x">The design.</param>
    /// <param name="known">Gives the situations in which a concern was once at its worst.</param>
    /// <param name="linearAlgebra">The name of the linear algebra provider.</param>
    /// <param name="pace">The threads, and when to stop.</param>
    public RobustAnalysis(
        DiagramModel model,
        double[] x,
        Func<Concern, IEnumerable<Situation>> known,
        string linearAlgebra,
        Examination pace
    )
    {
        _model = model;
        _linearAlgebra = linearAlgebra;
        _pace = pace;
        _search = new WorstCaseSearch(model.Box, x, linearAlgebra, pace);
        X = x;
        foreach (Concern concern in StabilityFirst)
            _worst[concern] = FindWhereLoopFails(concern) ?? _search.Find(concern, known(concern));
        foreach (
            Concern concern in model.Concerns.Where(concern =>
                concern.FailsWithLoop && double.IsPositiveInfinity(this[concern].Value)
            )
        )
            Offer(GuardOf(concern.Case), this[concern].Where);
        ShareInstability();
        IsSearchComplete = !pace.IsStopped();
    }

    public double[] X { get; }

    /// <summary>False if the search was cut short by a limit.</summary>
    public bool IsSearchComplete { get; }

    public bool HasProofs { get; private set; }

    /// <summary>Whether no situation is known in which a loop is unstable.</summary>
    public bool IsStable =>
        _model.Concerns.Where(concern => concern.Goal.IsGuard).All(concern => this[concern].Value <= 0);

    public bool IsProvedStable =>
        _model.Concerns.Where(concern => concern.Goal.IsGuard).All(concern => this[concern].ProvedBound is not null);

    private IEnumerable<Concern> StabilityFirst =>
        _model
            .Concerns.OrderBy(concern => concern.Goal.Measure is not StrictStability)
            .ThenBy(concern => !concern.Goal.IsGuard);

    public WorstCase this[Concern concern] => _worst[concern];

    public Concern GuardOf(DiagramCase where) =>
        _model.Concerns.First(concern => concern.Case == where && concern.Goal.Measure is StrictStability);

    /// <summary>The uncertain values of a worst case. Those along a ray may lie outside the box.</summary>
    public double[] ValuesOf(Concern concern)
    {
        Situation where = this[concern].Where;
        if (!concern.IsAlongRays)
            return where.Values;
        return double.IsFinite(where.Scale) ? _model.Box.Along(where.Values, where.Scale) : _model.Box.Nominal;
    }

    /// <summary>The goal's function in another situation.</summary>
    public double ValueIn(Concern concern, Situation situation) => _search.Measure(concern, situation).Value;

    /// <summary>Proves what can be proved. A worst case may then be worse than before.</summary>
    public void Prove()
    {
        if (HasProofs)
            return;
        HasProofs = true;
        foreach (Concern concern in StabilityFirst)
            _worst[concern] = FindWhereLoopFails(concern) ?? Prove(concern);
        ShareInstability();
    }

    // A stability margin below 1 and an unstable loop in the box are one finding, whichever search made it.
    private void ShareInstability()
    {
        foreach (
            Concern margin in _model.Concerns.Where(concern => concern.Goal.Measure is RobustLevel { HasRays: true })
        )
        {
            Concern guard = GuardOf(margin.Case);
            Situation edge = this[margin].Where;
            if (this[guard].Value <= 0 && PastEdge * edge.Scale is > 0 and < 1)
                Offer(guard, new Situation(_model.Box.Along(edge.Values, PastEdge * edge.Scale)));
            double[] unstable = this[guard].Where.Values;
            if (this[guard].Value > 0 && _model.Box.ScaleOf(unstable) is > 0 and var scale)
                Offer(margin, new Situation(_model.Box.Along(unstable, 1 / scale), scale));
        }
        foreach (Concern concern in _model.Concerns)
            _worst[concern] = FindWhereLoopFails(concern) ?? this[concern];
    }

    private WorstCase Prove(Concern concern)
    {
        WorstCase worst = this[concern];
        bool isCertain =
            concern.Scenario.UncertainNumbers.Length == 0
            && concern.Goal.Measure is not (StructuredPeak or RobustLevel);
        if (isCertain)
            return concern.Goal.IsGuard && worst.Value > 0
                ? worst
                : worst with
                {
                    ProvedBound = concern.Goal.MeasureOf(worst.Value),
                };
        var proof = new GoalProof(concern, _model.Box, X, _model.Statement.Time, _linearAlgebra, _pace);
        bool isLoopProved = this[GuardOf(concern.Case)].ProvedBound is not null;
        for (int attempt = 0; ; attempt++)
        {
            WorstCase proved = proof.Prove(worst, isLoopProved);
            if (_pace.IsStopped() && proved.ProvedBound is null)
                return proved with { WhyUnproved = "the solve was stopped before a proof was done" };
            if (proof.Counterexample is not { } counterexample)
                return proved;
            WorstCase worse = _search.Find(concern, [worst.Where, counterexample]);
            if (!(worse.Value > worst.Value))
                return proved;
            worst = worse;
            if (attempt == MostReturns)
                return worst with { WhyUnproved = "the proof kept finding worse cases" };
        }
    }

    private WorstCase? FindWhereLoopFails(Concern concern)
    {
        if (!concern.FailsWithLoop || this[GuardOf(concern.Case)] is not { Value: > 0 } unstable)
            return null;
        return _search.Measure(concern, unstable.Where) with { WhyUnproved = "it already fails" };
    }

    private void Offer(Concern concern, Situation situation)
    {
        WorstCase offered = _search.Measure(concern, situation);
        if (offered.Value > this[concern].Value)
            _worst[concern] = offered;
    }
}

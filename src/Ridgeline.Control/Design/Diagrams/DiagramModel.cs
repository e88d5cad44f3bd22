using System.Numerics;
using Ridgeline.Control.Measures;
using Ridgeline.Control.Models;

namespace Ridgeline.Control.Design;

/// <summary>A stated diagram, turned into scenarios and goals.</summary>
internal sealed class DiagramModel
{
    private const int MostIntegratorsInSeries = 2;
    private const double DecadesOfRoom = 10;

    private Complex[]? _fixedPoles;

    private DiagramModel(DiagramStatement statement, IEnumerable<TunedPart> parts)
    {
        Statement = statement;
        Parts = TunedPart.LayOut(parts);
        Uncertainty uncertainty = statement.Uncertainty;
        Box = new UncertainBox(
            Parts.Sum(part => part.Count),
            [.. uncertainty.Numbers, .. uncertainty.Dynamics.SelectMany(block => block.SampleNumbers)]
        )
        {
            MayGrow = statement.Goals.Any(goal => goal.Measure is RobustLevel),
        };
        Dictionary<string, Transfer> names = Parts.ToDictionary(part => part.Name, part => part.ToTransfer());
        foreach ((int index, UncertainNumber number) in uncertainty.Numbers.Index())
            names[number.Name] = new StaticGain(Box.AsParameter(index));
        Cases = [.. statement.Cases.Select(name => CloseCase(name, names))];
        CaseGoals =
        [
            .. from goal in statement.Goals
            from name in statement.CasesOf(goal)
            select goal.Place.Blame(() => Measure(goal, Cases.First(known => known.Name == name))),
        ];

        // With no goals at all, a solve makes the loops as stable as it can.
        Goal[] goals =
            CaseGoals.Count > 0
                ? [.. CaseGoals.SelectMany(goal => goal.Goals())]
                : [.. Loops.Select(loop => Goal.ToStabilize(loop, statement.Time))];
        Goals = [.. goals, .. GuardsFor(goals)];
        Concerns = uncertainty.IsEmpty ? [] : [.. FindConcerns(goals)];
    }

    public DiagramStatement Statement { get; }

    public IReadOnlyList<TunedPart> Parts { get; }

    public IReadOnlyList<DiagramCase> Cases { get; }

    public IReadOnlyList<CaseGoal> CaseGoals { get; }

    /// <summary>The goals at the nominal values.</summary>
    public IReadOnlyList<Goal> Goals { get; }

    public UncertainBox Box { get; }

    /// <summary>What must hold for all uncertain values; nothing if there is no uncertainty.</summary>
    public IReadOnlyList<Concern> Concerns { get; }

    public IReadOnlyList<IScenario> Loops => [.. Cases.Select(entry => entry.Loop)];

    /// <summary>The blocks of all equations and weights.</summary>
    public IEnumerable<Block> Blocks =>
        Cases
            .SelectMany(entry => entry.Wired.Wiring.Equations.Select(equation => equation.Block))
            .Concat(Weights.Select(weight => weight.Realize(Statement.Time)));

    /// <summary>The poles of all blocks that no parameter moves, other than integrators, as values of s or log z.</summary>
    public IReadOnlyList<Complex> FixedPoles =>
        _fixedPoles ??= [.. NominalBlocks.SelectMany(block => Pilot.FixedPoles(block, Statement.Time))];

    /// <summary>The frequencies that the blocks and the goals have; in discrete time, per sample.</summary>
    public IReadOnlyList<double> KnownFrequencies =>
        [.. FixedPoles.Select(Complex.Abs), .. FrequenciesOfDelays, .. FrequenciesOfGoals()];

    public bool HasDelayInLoop => Cases.Any(entry => entry.Loop.HasDelayInLoop);

    public IEnumerable<Block> BlocksOutsideLoops =>
        from entry in Cases
        from equation in entry.Wired.Wiring.Equations
        where !equation.Defined.Any(wire => entry.Wired.Wiring.IsInLoop(wire, []))
        select equation.Block;

    // A pole that only an uncertain number moves is as good as fixed, when it comes to finding sizes.
    private IEnumerable<Block> NominalBlocks
    {
        get
        {
            if (Statement.Uncertainty.Numbers.Count == 0)
                return Blocks;
            Dictionary<string, Transfer> tuned = Parts.ToDictionary(part => part.Name, part => part.ToTransfer());
            IEnumerable<DiagramEquation> equations = Statement.Cases.SelectMany(name =>
                Statement.Wire(name, tuned).Wiring.Equations
            );
            return equations
                .Select(equation => equation.Block)
                .Concat(Weights.Select(weight => weight.Realize(Statement.Time)));
        }
    }

    private IEnumerable<Transfer> Weights => CaseGoals.Select(goal => goal.Terms.Expression).OfType<Transfer>();

    private IEnumerable<double> FrequenciesOfDelays =>
        NominalBlocks
            .SelectMany(block => block.Delays)
            .Where(delay => delay.IsConstant)
            .Select(delay => 1 / delay.Sample);

    private bool IsFinite => CaseGoals.All(goal => goal.IsFinite);

    /// <summary>
    /// Builds the model. A search would never hit on an exact integrator or an exact zero, so where a goal is finite
    /// only with one, a free system is given the least that will do.
    /// </summary>
    /// <exception cref="InputException">An equation or a goal makes no sense.</exception>
    public static DiagramModel Of(DiagramStatement statement)
    {
        var model = new DiagramModel(statement, statement.Parts);
        if (!model.IsFinite)
            model = Mendings(statement).FirstOrDefault(mended => mended.IsFinite) ?? model;
        foreach (CaseGoal goal in model.CaseGoals)
        {
            if (goal.Measurement.Refusal is { } refusal)
                throw goal.Stated.Place.Error(refusal);
        }
        return model;
    }

    public DesignProblem ToDesign(Tuning tuning, string linearAlgebra, IReadOnlyList<string> warnings) =>
        new(tuning, Goals, linearAlgebra)
        {
            Loops = Loops,
            LimitsOnRoom = LimitsOnRoom(),
            Warnings = warnings,
        };

    /// <summary>A channel of this diagram, at the nominal values.</summary>
    public BlockScenario Scenario(string name, Channel channel) => new(name, channel, Statement.Time) { Box = Box };

    /// <summary>Constraints that keep stable each loop that none of some goals does.</summary>
    public IEnumerable<Goal> GuardsFor(IReadOnlyList<Goal> goals) =>
        from loop in Loops
        where !goals.Any(goal => goal.Measure.NeedsStability && goal.Scenario.PoleSource == loop)
        select GuardOf(loop);

    /// <summary>A tuned part that no equation and no goal depends on, if there is one.</summary>
    public TunedPart? FindUnused()
    {
        HashSet<int> used = [.. new ScalarProgram([.. Blocks.SelectMany(block => block.Entries)]).Parameters];
        return Parts.FirstOrDefault(part =>
            part.Count > 0 && !Enumerable.Range(part.First, part.Count).Any(used.Contains)
        );
    }

    /// <summary>An uncertain number that no equation and no goal depends on, if there is one.</summary>
    public UncertainNumber? FindUnusedNumber()
    {
        HashSet<int> used = [.. new ScalarProgram([.. Blocks.SelectMany(block => block.Entries)]).Parameters];
        used.UnionWith(Concerns.SelectMany(concern => concern.Scenario.Parameters));
        return Statement.Uncertainty.Numbers.Where((_, index) => !used.Contains(Box.First + index)).FirstOrDefault();
    }

    private static Goal GuardOf(IScenario loop) =>
        new($"stability of {loop.Name}", new StrictStability(), loop) { Limit = 0 };

    private static IEnumerable<DiagramModel> Mendings(DiagramStatement statement) =>
        from part in statement.Parts
        where part is { Space.Order: > 0, Start: null }
        from held in ModelsFor(part.Space)
        select new DiagramModel(statement, statement.Parts.Select(other => other == part ? part.Holding(held) : other));

    private static IEnumerable<InternalModel> ModelsFor(ControllerSpace space)
    {
        int mostInSeries = space.Structure.IsStable ? 0 : MostIntegratorsInSeries;
        for (int length = 0; length <= mostInSeries && length * space.Measurements <= space.Order; length++)
        {
            int driven = length == 0 ? 0 : space.Measurements;
            InternalModel.Chain[] chains =
            [
                .. Enumerable
                    .Range(0, driven)
                    .Select(input => new InternalModel.Chain(space.Time.Boundary(), input, length)),
            ];
            if (length > 0)
                yield return new InternalModel(chains, RollsOff: false);
            yield return new InternalModel(chains, RollsOff: true);
        }
    }

    private IEnumerable<double> FrequenciesOfGoals()
    {
        double sampleTime = Statement.SampleTime;
        foreach (Goal goal in Goals.Where(goal => goal.Limit is not (null or 0)))
        {
            double limit = Math.Abs(goal.Limit!.Value) / goal.Weight;
            LoopMeasure measure = (goal.Measure as Reversed)?.Inner ?? goal.Measure;
            if (measure is CrossoverFrequency or FastestPole or SpectralReach { Time: TimeDomain.Continuous })
                yield return limit * sampleTime;
            if (measure is RiseTime or SettlingTime or DelayMargin)
                yield return sampleTime / limit;
        }
    }

    // Bounds on speed alone leave ever more room as the gains grow, so each decade of speed costs a tenth of the room.
    // A delay in the loop limits the speed by itself.
    private Goal[] LimitsOnRoom()
    {
        bool isTunedForRoom = Parts.Count > 0 && Goals.All(goal => goal.Limit is not null);
        if (!isTunedForRoom || Statement.Time != TimeDomain.Continuous || HasDelayInLoop)
            return [];
        IReadOnlyList<double> known = KnownFrequencies;
        if (known.Count == 0)
            return [];
        var speed = new DecadesBeyond(known.Max());
        return
        [
            .. Loops.Select(loop => new Goal(loop.Name, speed, loop) { Limit = DecadesOfRoom, Unit = DecadesOfRoom }),
        ];
    }

    private IEnumerable<Concern> FindConcerns(Goal[] goals)
    {
        IEnumerable<Concern> stated =
            CaseGoals.Count > 0
                ? CaseGoals.SelectMany(source => source.Goals().Select(goal => new Concern(goal, source.Case, source)))
                : goals.Zip(Cases, (goal, where) => new Concern(goal, where, source: null));
        return stated.Concat(
            Cases.SelectMany(where => GuardsOf(where).Select(guard => new Concern(guard, where, source: null)))
        );
    }

    private IEnumerable<Goal> GuardsOf(DiagramCase where)
    {
        yield return GuardOf(where.Loop);
        if (where.WithPorts is not { } ported)
            yield break;
        Measurement margin = Statement.Place.Blame(() => RobustMeasurement.OfStability(ported.Wiring));
        if (margin.Measure is StructuredPeak peak)
            yield return new Goal(
                $"robust stability of {where.Loop.Name}",
                peak,
                Scenario(where.Loop.Name, margin.Channel)
            )
            {
                Limit = Math.BitDecrement(1),
            };
    }

    private DiagramCase WithDynamics(DiagramCase plain, Dictionary<string, Transfer> names)
    {
        IReadOnlyList<UncertainDynamics> dynamics = Statement.Uncertainty.Dynamics;
        if (dynamics.Count == 0)
            return plain;
        IEnumerable<Complex> poles = plain.Wired.Wiring.Equations.SelectMany(equation =>
            Pilot.FixedPoles(equation.Block, Statement.Time)
        );
        double middle = Math.Exp(poles.Select(pole => Math.Log(Complex.Abs(pole))).DefaultIfEmpty(0).Average());
        return plain with { WithPorts = Wire(block => new PortTransfer(block.Port)), WithSamples = Wire(Sample) };

        WiredCase Wire(Func<UncertainDynamics, Transfer> meaning) =>
            Statement.Wire(
                plain.Name,
                names.Concat(dynamics.ToDictionary(block => block.Name, meaning)).ToDictionary()
            );

        Transfer Sample(UncertainDynamics block)
        {
            IEnumerable<int> own = ScalarMatrix
                .Indices(Box.Numbers.Count)
                .Where(index => Box.Numbers[index].Owner == block.Name);
            return block.Sample([.. own.Select(Box.AsParameter)], middle, Statement.Time);
        }
    }

    private DiagramCase CloseCase(string? name, Dictionary<string, Transfer> names)
    {
        WiredCase wired = Statement.Wire(name, names);
        Block loop = Statement.Place.Blame(() => wired.Wiring.Close(Route.None));
        if (loop.States == 0 && DelayPorts.OnLoops(loop).Ports.Count == 0)
            throw Statement.Place.Error(
                "the diagram has no poles. At least one equation needs s or z in a denominator, a system, or a delay inside a loop."
            );
        BlockScenario scenario = Scenario(name is null ? "the diagram" : Spelling.Shorten(name), new Channel(loop));
        return WithDynamics(new DiagramCase(name, wired, scenario), names);
    }

    private CaseGoal Measure(StatedGoal goal, DiagramCase where)
    {
        WiredCase wired = where.For(goal);
        GoalTerms terms = wired.Resolve(goal);
        Measurement measurement = RobustMeasurement.Of(goal, terms, wired.Wiring, Box);
        bool isOfSeveral = Statement.CasesOf(goal).Count() > 1;
        string name = isOfSeveral ? $"{goal.Name} in {where.Loop.Name}" : goal.Name;
        bool hasAllPoles = terms.Route.Open.Length == 0 && goal.Subject != Subject.Formula && wired == where.Wired;
        var scenario = new BlockScenario(name, measurement.Channel, Statement.Time)
        {
            Whole = hasAllPoles ? where.Loop : null,
            Fault = measurement.Fault,
            Box = Box,
            IsAlongRay = measurement.Measure is RobustLevel,
        };
        if (goal.Measure is WorstPole && scenario.HasDelayInLoop)
            throw new ArgumentException(
                $"a loop with dead time has infinitely many poles, ever faster and less damped, so it has no {goal.Measure.Name}. "
                    + "Bound the spectral-abscissa or the sensitivity instead."
            );
        var plain = new Goal(name, measurement.Measure, scenario) { Weight = measurement.Weight };
        return new CaseGoal(goal, where, terms, measurement, plain);
    }
}

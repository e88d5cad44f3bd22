using Ridgeline.Control;
using Ridgeline.Control.Design;
using Ridgeline.Control.Models;
using static System.FormattableString;

namespace Ridgeline.Problems.OutputFeedback;

/// <summary>Checks the terms of an output-feedback problem against each other, and states them as a design.</summary>
internal static class FeedbackStatement
{
    public static TimeDomain DefaultTime(IEnumerable<Term> terms) =>
        terms.Any(term => term.Measure.Time == TimeDomain.Discrete || term.Plant.OwnTime == TimeDomain.Discrete)
            ? TimeDomain.Discrete
            : TimeDomain.Continuous;

    public static void CheckSameSignals(Plant first, Plant plant)
    {
        if (plant.Controls == first.Controls && plant.Measurements == first.Measurements)
            return;
        throw new ArgumentException(
            $"plant '{Spelling.Shorten(plant.Name)}' has {plant.Controls} controls (columns of B) "
                + $"and {plant.Measurements} measurements (rows of C), but '{Spelling.Shorten(first.Name)}' has "
                + $"{first.Controls} and {first.Measurements}; one controller must fit both."
        );
    }

    /// <exception cref="ArgumentException">The plants, terms and structure do not fit each other.</exception>
    public static DesignProblem State(
        Term[] minimize,
        Term[] subjectTo,
        ControllerStructure structure,
        TimeDomain? statedTime,
        string linearAlgebra
    )
    {
        if (minimize.Length == 0)
            throw new ArgumentException("there is nothing to minimize.");
        if (minimize.Any(term => term.Limit is not null) || subjectTo.Any(term => term.Limit is null))
            throw new ArgumentException("every constraint needs a bound, and no part of the objective may have one.");
        Term[] terms = [.. minimize, .. subjectTo];
        TimeDomain time = statedTime ?? DefaultTime(terms);
        Plant[] plants = [.. terms.Select(term => term.Plant).Distinct()];
        foreach (Term term in terms)
            term.Validate(time);
        foreach (Plant plant in plants)
            CheckSameSignals(plants[0], plant);
        CheckOwnTimes([.. plants.Where(plant => plant.OwnTime is not null)], time);

        var space = new ControllerSpace(structure, plants[0].Controls, plants[0].Measurements, time);
        HashSet<Plant> withChannel = [.. terms.Where(term => term.Measure.NeedsChannel).Select(term => term.Plant)];
        var scenarios = plants.ToDictionary(
            plant => plant,
            plant => new PlantScenario(InputDelays.AsStates(plant, time), space, withChannel.Contains(plant))
        );
        Goal[] goals = Array.ConvertAll(terms, term => term.ToGoal(scenarios[term.Plant]));
        Goal[] guiding = goals;
        if (time == TimeDomain.Continuous && plants.Any(plant => plant.HasDelays))
        {
            // An approximation gives the starts. Only a goal without a limit counts towards the lower bound, so it gets one.
            guiding = [.. terms.Zip(goals, (term, goal) => term.Plant.HasDelays ? goal with { Limit = 1 } : goal)];
            goals = WithExactDelays(terms, goals, space);
        }
        bool isTimeAssumed = statedTime is null && time == TimeDomain.Continuous;
        return new DesignProblem(PlantTuning.For(space, guiding, linearAlgebra), goals, linearAlgebra)
        {
            Warnings = [.. Warnings(plants, isTimeAssumed)],
        };
    }

    private static void CheckOwnTimes(Plant[] models, TimeDomain time)
    {
        foreach (Plant model in models)
        {
            string name = Spelling.Shorten(model.Name);
            if (model.OwnTime != time)
                throw new ArgumentException(
                    $"the model '{name}' is {Word(model.OwnTime)}, but the problem is {Word(time)}."
                );
            if (model.SampleTime != models[0].SampleTime)
                throw new ArgumentException(
                    $"the models '{Spelling.Shorten(models[0].Name)}' and '{name}' have different sample times."
                );
        }

        static string Word(TimeDomain? domain) => domain == TimeDomain.Discrete ? "discrete" : "continuous";
    }

    private static Goal[] WithExactDelays(Term[] terms, Goal[] goals, ControllerSpace space)
    {
        Transfer controller = new TunedPart("K", PartForm.System, space).ToTransfer();
        var exact = terms
            .Select(term => term.Plant)
            .Where(plant => plant.HasDelays)
            .Distinct()
            .ToDictionary(plant => plant, IScenario (plant) => InputDelays.Close(plant, controller));
        return
        [
            .. terms.Zip(goals, (term, goal) =>
                goal with
                {
                    Scenario = exact.GetValueOrDefault(term.Plant, goal.Scenario),
                }
            ),
        ];
    }

    private static IEnumerable<string> Warnings(Plant[] plants, bool isTimeAssumed)
    {
        if (isTimeAssumed && Array.Find(plants, plant => plant.SampleTime is not null) is { } sampled)
        {
            yield return Invariant(
                $"Warning: the file of {Spelling.Shorten(sampled.Name)} has a sample time of {sampled.SampleTime}, "
            )
                + "but the plant was taken as continuous. "
                + "If it is discrete, say --discrete, or \"time\": \"discrete\" in a problem file.";
        }
        foreach (string warning in plants.SelectMany(plant => plant.Warnings))
            yield return "Warning: " + warning;
    }
}

using System.Text.Json.Nodes;
using Ridgeline.Optimization;

namespace Ridgeline.Hosting;

/// <summary>Results as JSON. Later formats only add keys.</summary>
internal static class ResultFile
{
    internal const string StateKey = "solverState";

    /// <summary>The version of the format that is written.</summary>
    public static int FormatVersion => 1;

    /// <summary>The result of evaluating one point.</summary>
    public static JsonObject ToJson(DescribedPoint point)
    {
        var json = new JsonObject { ["formatVersion"] = FormatVersion };
        AddPoint(json, point);
        AddAccount(json, point, before: null);
        return json;
    }

    /// <summary>Gradients beside their finite differences.</summary>
    public static JsonArray ToJson(IEnumerable<(string Name, GradientCheck Check)> checks) =>
        [
            .. checks.Select(entry => new JsonObject
            {
                ["name"] = entry.Name,
                ["relativeError"] = JsonText.Number(entry.Check.RelativeError),
                ["gradient"] = JsonText.Numbers(entry.Check.Gradient),
                ["differences"] = JsonText.Numbers(entry.Check.Differences),
            }),
        ];

    internal static JsonObject ToJson(SolveReport report, bool withState)
    {
        SolveResult result = report.Result;
        var json = new JsonObject { ["formatVersion"] = FormatVersion, ["status"] = JsonText.Name(result.Status) };
        AddPoint(json, report.Answer);
        AddEffort(json, report);
        AddAccount(json, report.Answer, report.Before);
        if (result.Constraints.Count > 0)
            json["constraints"] = new JsonArray([.. result.Constraints.Select(ToJson)]);
        if (result.Conflicts.Count > 0)
            json["conflicts"] = new JsonArray([.. result.Conflicts.Select(ToJson)]);
        if (result.Origin is { } origin)
            json["origin"] = new JsonObject
            {
                ["stage"] = origin.Stage,
                ["agreeing"] = origin.Agreeing,
                ["localSolves"] = origin.LocalSolves,
            };
        if (result.UnreliableObjective is { } unreliable)
            json["unreliableObjective"] = unreliable;
        if (result.Failure is { } failure)
            json["error"] = failure.Message;
        if (result.Profile.Count > 0)
            json["profile"] = new JsonArray([.. result.Profile.Select(ToJson)]);
        if (withState && result.State is { } state && state.Entries.Values.All(values => values.All(double.IsFinite)))
        {
            json[StateKey] = new JsonObject(
                state.Entries.Select(entry => KeyValuePair.Create(entry.Key, (JsonNode?)JsonText.Numbers(entry.Value)))
            );
        }
        return json;
    }

    private static void AddPoint(JsonObject json, DescribedPoint point)
    {
        json["feasible"] = point.Evaluation.IsUsable;
        json["objective"] = JsonText.Number(point.Objective);
        if (point.IsMaximized)
            json["maximized"] = true;
        json["violation"] = JsonText.Number(point.Evaluation.Violation);
        json["x"] = JsonText.Numbers(point.X);
    }

    private static void AddEffort(JsonObject json, SolveReport report)
    {
        Tally tally = report.Result.Tally;
        SolveSetup setup = report.Setup;
        json["iterations"] = tally.Iterations;
        json["evaluations"] = tally.Evaluations;
        json["seconds"] = report.Result.Elapsed.TotalSeconds;
        json["solver"] = setup.SolverName;
        json["seed"] = report.Seed;
        json["backends"] = new JsonObject { ["linalg"] = setup.LinearAlgebraName, ["qp"] = setup.QpName };
        json["starts"] = tally.Starts;
        json["failedStarts"] = tally.FailedStarts;
        json["bestStart"] = report.Result.BestStart;
        json["qpSolves"] = tally.QpSolves;
        json["qpFailures"] = tally.QpFailures;
        json["invalidValues"] = tally.InvalidValues;
    }

    /// <summary>What the problem says of the point. Its own keys replace none that is there already.</summary>
    private static void AddAccount(JsonObject json, DescribedPoint point, IReadOnlyList<TermValue>? before)
    {
        json["terms"] = new JsonArray([.. point.Terms.Select((term, i) => ToJson(term, before?[i]))]);
        json["notes"] = new JsonArray([.. point.Details.Notes.Select(note => (JsonNode)note)]);
        foreach ((string key, JsonNode? value) in point.Details.Data)
            json.TryAdd(key, value?.DeepClone());
    }

    private static JsonObject ToJson(TermValue term, TermValue? before)
    {
        var json = new JsonObject { ["name"] = term.Name, ["value"] = JsonText.Number(term.Value) };
        if (before is not null)
            json["atStart"] = JsonText.Number(before.Value);
        if (term.AtMost is { } most)
            json["atMost"] = most;
        if (term.AtLeast is { } least)
            json["atLeast"] = least;
        if (term.Case is { } worst)
            json["case"] = worst;
        if (term.WorstCase is { } values)
            json["worstCase"] = new JsonObject(
                values.Select(entry => KeyValuePair.Create(entry.Key, (JsonNode?)entry.Value))
            );
        if (term.MattersMost is { } name)
            json["mattersMost"] = name;
        if (term.ProvedBound is { } proved)
            json["provedBound"] = JsonText.Number(proved);
        if (term.LowerBound is { } reached)
            json["lowerBound"] = reached;
        return json;
    }

    private static JsonObject ToJson(ConstraintReport constraint)
    {
        var json = new JsonObject { ["name"] = constraint.Name, ["active"] = constraint.IsActive };
        if (constraint.Multiplier is { } multiplier)
            json["multiplier"] = multiplier;
        if (constraint.IsInConflict)
            json["inConflict"] = true;
        return json;
    }

    private static JsonObject ToJson(GoalConflict conflict) =>
        new()
        {
            ["name"] = conflict.Name,
            ["limit"] = conflict.Limit,
            ["together"] = conflict.Together,
            ["alone"] = conflict.Alone,
        };

    private static JsonObject ToJson(PhaseCost cost) =>
        new()
        {
            ["phase"] = cost.Name,
            ["subject"] = cost.Subject,
            ["calls"] = cost.Calls,
            ["seconds"] = cost.Seconds,
            ["totalSeconds"] = cost.TotalSeconds,
            ["bytes"] = cost.Bytes,
        };
}

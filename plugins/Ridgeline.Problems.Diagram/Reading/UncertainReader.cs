using Ridgeline.Control.Models;

namespace Ridgeline.Problems.Diagram;

/// <summary>Reads the entries of "uncertain".</summary>
internal static class UncertainReader
{
    private const int MostEntries = 40;
    private const int MostSignals = 8;

    public static Uncertainty Read(IReadOnlyList<InputNode> entries)
    {
        if (entries.Count > MostEntries)
            throw entries[MostEntries].Error($"there are more than the limit of {MostEntries} uncertain names.");
        if (entries.FirstOrDefault(entry => !entry.IsObject) is { } odd)
            throw odd.Error(
                "expected {\"from\": ..., \"to\": ...}, {\"nominal\": ..., \"percent\": ...} or {\"dynamics\": [rows, columns]}."
            );
        ILookup<bool, InputNode> areDynamics = entries.ToLookup(entry => entry.Optional("dynamics") is not null);
        return new Uncertainty([.. areDynamics[false].Select(ReadNumber)], [.. areDynamics[true].Select(ReadDynamics)]);
    }

    private static UncertainDynamics ReadDynamics(InputNode node)
    {
        InputNode size = node.AllowKeys("dynamics").Required("dynamics");
        if (size.Items is not [var rows, var columns])
            throw size.Error("expected [rows, columns].");
        return new UncertainDynamics(node.Key!, rows.AsInteger(1, MostSignals), columns.AsInteger(1, MostSignals));
    }

    private static UncertainNumber ReadNumber(InputNode node)
    {
        node.AllowKeys("from", "to", "nominal", "percent", "dynamics");
        if (node.Optional("percent") is { } percent)
            return ReadPercent(node, percent);
        double least = node.Required("from").AsNumber();
        double most = node.Required("to").AsNumber();
        if (!(least < most) || !double.IsFinite(most - least))
            throw node.Required("to")
                .Error("this must be above \"from\". A number that is certain belongs under \"define\".");
        double nominal = node.Optional("nominal")?.AsNumber() ?? (least + most) / 2;
        if (nominal < least || nominal > most)
            throw node.Required("nominal").Error("this must lie between \"from\" and \"to\".");
        return new UncertainNumber(node.Key!, least, nominal, most);
    }

    private static UncertainNumber ReadPercent(InputNode node, InputNode percent)
    {
        if ((node.Optional("from") ?? node.Optional("to")) is { } end)
            throw end.Error("give either \"from\" and \"to\", or \"nominal\" and \"percent\".");
        double nominal = node.Required("nominal").AsNumber();
        double spread = Math.Abs(nominal) * percent.AsPositive() / 100;
        if (!(nominal - spread < nominal) || !double.IsFinite(Math.Abs(nominal) + 2 * spread))
            throw percent.Error("this leaves no range round the nominal value. Give \"from\" and \"to\" instead.");
        return new UncertainNumber(node.Key!, nominal - spread, nominal, nominal + spread);
    }
}

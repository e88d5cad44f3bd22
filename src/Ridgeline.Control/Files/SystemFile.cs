using System.Text.RegularExpressions;

namespace Ridgeline.Control.Files;

/// <summary>A file that holds a system or a plant, and the keys that either may have.</summary>
/// <param name="Matrices">Its variables.</param>
/// <param name="Json">Its contents if it is JSON, which may also state a transfer function or weights.</param>
internal sealed partial record SystemFile(MatrixSet Matrices, InputNode? Json)
{
    public static readonly string[] SystemKeys = ["A", "B", "C", "D", .. TransferReader.Keys, "file", "variable"];
    public static readonly string[] DelayedSystemKeys = [.. SystemKeys, "delay"];

    public static readonly string[] PlantKeys =
    [
        .. SystemKeys,
        "B1",
        "B2",
        "C1",
        "C2",
        "D11",
        "D12",
        "D21",
        "D22",
        "delay",
        "model",
        "weights",
    ];

    /// <summary>Opens a file of any format, or one struct in it.</summary>
    public static SystemFile Open(string path, string? variable)
    {
        byte[] bytes = InputFile.ReadBytes(path);
        if (MatrixFile.Read(bytes, path) is { } arrays)
            return new SystemFile(MatrixSet.Of(arrays, path, variable, "A"), Json: null);

        InputNode node = InputNode.Parse(InputFile.DecodeText(bytes, path), path);
        if (variable is not null)
            node = node.Required(variable);
        if (node.Optional("kind") is { } kind)
            throw kind.Error("this is a problem file, not a plant; it states its own objective.");

        // Other keys are unrelated variables, unless they look like a slip for one of ours.
        foreach (InputNode member in node.Members)
        {
            string key = member.Key!;
            if (MatrixName().IsMatch(key) && Spelling.Match(key, PlantKeys) is null)
                throw member.Error(Spelling.Unknown("key", key, PlantKeys));
        }
        return new SystemFile(MatrixSet.Of(node), node);
    }

    /// <summary>
    /// Refuses other keys in a system that stands in a problem file, with advice for the likely ones.
    /// </summary>
    public static void AllowKeys(InputNode node, string[] keys)
    {
        if ((node.Optional("Ts") ?? node.Optional("dt")) is { } time)
        {
            throw time.Error(
                "a plant takes no sample time. If it is discrete, write \"time\": \"discrete\" beside \"plants\"."
            );
        }
        if (node.Optional("E") is { } e)
            throw e.Error("descriptor plants are not supported. Multiply A, B and B1 by the inverse of E.");
        InputNode? transfer = TransferReader.Keys.Select(node.Optional).FirstOrDefault(key => key is not null);
        if (transfer is not null && node.Optional("A") is not null)
            throw transfer.Error("give either matrices or a transfer function, not both.");
        node.AllowKeys(keys);
    }

    [GeneratedRegex("^[A-Da-d]_?[0-9]+$")]
    private static partial Regex MatrixName();
}

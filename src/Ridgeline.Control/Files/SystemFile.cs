using System.Text.Json.Nodes;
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

    /// <summary>The object that was read, if the system was one.</summary>
    public StoredModel? Model { get; private init; }

    /// <summary>The dead time of all inputs or of each, if the file states any.</summary>
    /// <exception cref="InputException">A model's delays are not those of its inputs.</exception>
    public InputNode? Delay
    {
        get
        {
            if (Model is null)
                return Json?.Optional("delay");
            double[] delays = Model.InputDelays
                ?? throw new InputException(
                    $"{Model.Origin} has delays that differ between its outputs. Use it in a problem of the kind \"diagram\"."
                );
            return delays.Any(delay => delay != 0)
                ? InputNode.From(new JsonArray([.. delays.Select(delay => (JsonNode)delay)]), Model.Origin)
                : null;
        }
    }

    /// <summary>Opens a file of any format, or one struct or model in it.</summary>
    public static SystemFile Open(string path, string? variable)
    {
        byte[] bytes = InputFile.ReadBytes(path);
        if (MatrixFile.Read(bytes, path) is { } arrays)
        {
            if (FindModel(arrays, path, variable) is not { } found)
                return new SystemFile(MatrixSet.Of(arrays, path, variable, "A"), Json: null);
            var model = StoredModel.Read(found, path);
            MatrixSet matrices = model.System.IsObject
                ? MatrixSet.Of(model.System)
                : MatrixSet.Of([], path, structName: null);
            return new SystemFile(matrices, model.System) { Model = model };
        }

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

    // Plain matrices come first, unless a model is asked for.
    private static StoredArray? FindModel(List<StoredArray> arrays, string path, string? variable)
    {
        List<StoredArray> models = arrays.FindAll(StoredModel.IsModel);
        bool hasMatrices = arrays.Any(array => array.ClassName is null && MatrixSet.HasMark(array, variable, "A"));
        if (hasMatrices || models.Count == 0)
            return null;
        IEnumerable<string> names = models.Select(model => model.Name);
        if (variable is not null)
            return models.FindLast(model => model.Name == variable)
                ?? throw new InputException($"{path}: {Spelling.Unknown("model", variable, names)}");
        if (models is [var only])
            return only;
        throw new InputException(
            $"{path}: several models could be meant ({string.Join(", ", names.Select(Spelling.Shorten))}). "
                + "Choose one with --variable, or with \"variable\" beside \"file\"."
        );
    }

    [GeneratedRegex("^[A-Da-d]_?[0-9]+$")]
    private static partial Regex MatrixName();
}

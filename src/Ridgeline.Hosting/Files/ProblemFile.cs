using System.Text.Json.Nodes;

namespace Ridgeline.Hosting;

/// <summary>Makes the contents of problem files.</summary>
internal static class ProblemFile
{
    private const string DefaultKindForPlants = "output-feedback";

    /// <summary>The problem of minimizing one measure of the plant in a file.</summary>
    public static InputNode ForPlant(
        string path,
        string? variable,
        string measure,
        int order,
        bool isDiscrete,
        double? epsilon,
        IReadOnlyDictionary<string, string> options
    )
    {
        JsonObject settings = [];
        foreach ((string name, string value) in options)
            settings[name] = value;
        var json = new JsonObject
        {
            ["kind"] = DefaultKindForPlants,
            ["time"] = isDiscrete ? "discrete" : null,
            ["controller"] = new JsonObject { ["order"] = order },
            ["plants"] = new JsonObject
            {
                [Path.GetFileNameWithoutExtension(path)] = new JsonObject { ["file"] = path, ["variable"] = variable },
            },
            ["minimize"] = new JsonObject
            {
                ["measure"] = measure,
                ["epsilon"] = epsilon,
                ["options"] = settings,
            },
        };
        return InputNode.From(json, "the command line");
    }

    /// <summary>Draws problems of one family into a folder, and returns their paths. Problem i depends on the seed and i alone.</summary>
    /// <exception cref="InputException">The family is unknown, or a file exists with other contents.</exception>
    public static IReadOnlyList<string> Generate(PluginHost host, string family, int count, int seed, string folder)
    {
        (IProblemGenerator generator, string name) = host.FindGenerator(family);
        AtomicFile.CreateFolder(folder);
        List<string> paths = [];
        for (int i = 1; i <= count; i++)
        {
            string path = Path.Combine(folder, $"{name}-{i:D3}.json");
            string text = JsonText.Format(generator.Generate(name, Optimization.Seeds.Create(seed, i)));
            if (File.Exists(path) && InputFile.DecodeText(InputFile.ReadBytes(path), path) != text)
            {
                throw new InputException(
                    $"{path}: a different problem is there already. Choose another folder, or remove it."
                );
            }
            AtomicFile.Write(path, text);
            paths.Add(path);
        }
        return paths;
    }
}

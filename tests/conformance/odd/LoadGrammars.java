import com.thaiopensource.util.PropertyMapBuilder;
import com.thaiopensource.validate.ValidateProperty;
import com.thaiopensource.validate.ValidationDriver;
import com.thaiopensource.validate.prop.rng.RngProperty;
import com.thaiopensource.xml.sax.ErrorHandlerImpl;
import java.io.StringWriter;

/** Loads each named grammar as the command `jing` does, and prints one line for each. */
public class LoadGrammars {
    public static void main(String[] files) throws Exception {
        for (String file : files) {
            StringWriter errors = new StringWriter();
            PropertyMapBuilder properties = new PropertyMapBuilder();
            properties.put(ValidateProperty.ERROR_HANDLER, new ErrorHandlerImpl(errors));
            RngProperty.CHECK_ID_IDREF.add(properties);
            ValidationDriver driver = new ValidationDriver(properties.toPropertyMap());
            boolean loads = driver.loadSchema(ValidationDriver.fileInputSource(file));
            System.out.println(loads ? "loads" : "refused: " + errors.toString().replaceAll("\\s+", " "));
        }
    }
}

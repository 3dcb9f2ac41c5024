//! What Annex N allows in each element (N.6, N.7 and N.9).
//!
//! A definition is a list of words. `@NAME` is an attribute. `NAME` is a child, `A|B` a choice of children, and `?`,
//! `*` or `+` after either gives how often it may come. `:type` after a name gives its type: the name of another
//! definition or of a kind of value. Without it, the type is the definition of that name, or else text.
//! `=kind` is the value of an element without children, `..Name` takes in another definition, and `/` divides
//! sequences of which one must fit.

#[rustfmt::skip]
pub(super) const DEFINITIONS: &[(&str, &str)] = &[
    // N.7: the fundamental types.
    ("Stamped", "@TIMESTAMP:dateTime"),
    ("Common", "..Stamped @lang:language"),
    ("Words", "=text @lang:language"),
    ("Labelled", "..Words ..Stamped @TYPE"),
    ("Empty", ""),
    ("COMMENT", "..Words ..Stamped"),
    ("Size", "WIDTH:amount HEIGHT:amount"),
    ("WhenDetails", "WEEK_DAY? SEASON? COMMENT?"),
    ("When", "..Common EXACT:dateTime|DATE:date ..WhenDetails \
        / MONTH:month? YEAR:year? CENTURY:century? ..WhenDetails"),
    ("ADDR_COMP", "..Words @TYPE:single"),
    ("ADDRESS", "..Common @TYPE ADDR_NAME:Words? ADDR_COMP* ZIPCODE|POSTCODE? COUNTRY:Words?"),
    ("PHONE", "..Stamped @TYPE COUNTRY_CODE? AREA? LOCAL? EXTENSION?"),
    ("Contact", "ADDRESS* PHONE* EMAIL:Labelled* WEB:Labelled*"),
    ("NAME_COMP", "=text @TYPE:namePart"),
    ("PERSON_NAME", "..Common NAME_COMP+"),
    ("Person", "..Common @ID NAME_TITLE:Words? PERSON_NAME* NICK_NAME* JOB_TITLE? PERSON_ORG:Organization|ORG_REF? \
        ..Contact BIRTH_DATE:date? AGE:duration? COMMENT?"),
    ("Organization", "..Common @ID ORG_NAME:Words? ..Contact LOGO_FILE? LOGO_FORMAT? MIME_TYPE? COMMENT?"),
    ("LOCATION", "..Common COORD_LOC? ADDRESS? GPS? COMMENT?"),
    ("COORD_LOC", "..Stamped LONGITUDE:degree? LATITUDE:halfDegree? ALTITUDE:double?"),
    ("Angle", "D:count M:count S:amount?"),
    ("GPS", "GPS_LAT_REF:northSouth? GPS_LATITUDE:Angle? GPS_LONG_REF:eastWest? GPS_LONGITUDE:Angle? \
        GPS_ALTITUDE:amount? GPS_TIME:dateTime? GPS_SATELLITES? GPS_STATUS:receiverStatus? \
        GPS_MEASURE_MODE:dimensions? GPS_DOP:amount? GPS_SPEED_REF:distanceUnit? GPS_SPEED:amount? \
        GPS_TRACK_REF:north? GPS_TRACK:amount? GPS_IMAGE_DIR_REF:north? GPS_IMAGE_DIR:amount? GPS_MAP_DATUM? \
        GPS_DEST_LAT_REF:northSouth? GPS_DEST_LATITUDE:Angle? GPS_DEST_LONG_REF:eastWest? GPS_DEST_LONGITUDE:Angle? \
        GPS_DEST_BEARING_REF:north? GPS_DEST_BEARING:amount? GPS_DEST_DISTANCE_REF:distanceUnit? \
        GPS_DEST_DISTANCE:amount?"),
    ("Direction", "..Common YAW:degree? PITCH:halfDegree? ROLL:degree? COMMENT?"),
    ("POSITION", "..Stamped POINT? COMMENT? / RECT REGION? COMMENT?"),
    ("POINT", "X:amount Y:amount"),
    ("RECT", "..POINT ..Size"),
    ("SPLINE", "X1:amount Y1:amount X2:amount Y2:amount ..POINT"),
    ("REGION", "POINT POINT|SPLINE*"),
    ("Product", "..Common MANUFACTURER:Organization? MODEL? SERIAL? VERSION?"),

    // N.6.1: image creation.
    ("IMAGE_CREATION", "..Common GENERAL_CREATION_INFO? CAMERA_CAPTURE? SCANNER_CAPTURE? SOFTWARE_CREATION? \
        CAPTURED_ITEM?"),
    ("GENERAL_CREATION_INFO", "..Common CREATION_TIME:dateTime? IMAGE_SOURCE:Words? SCENE_TYPE:Words? \
        IMAGE_CREATOR:Person? OPERATOR_ORG:Organization? OPERATOR_ID:Words?"),
    ("CAMERA_CAPTURE", "..Common CAMERA_INFO:Product? SOFTWARE_INFO:Product? LENS_INFO:Product? DEVICE_CHARACTER? \
        CAMERA_SETTINGS? ACCESSORY:Product*"),
    ("DEVICE_CHARACTER", "..Common SENSOR_TECHNOLOGY:sensor? FOCAL_PLANE_RES:Size? SPECTRAL_SENSITIVITY? \
        ISO_SATURATION:amount? ISO_NOISE:amount? SPATIAL_FREQ_RESPONSE? CFA_PATTERN? OECF? MIN_F_NUMBER:amount?"),
    ("SPATIAL_FREQ_RESPONSE", "SPATIAL_FREQ_VAL+"),
    ("SPATIAL_FREQ_VAL", "SPATIAL_FREQ:amount HORIZ_SFR:amount VERT_SFR:amount"),
    ("CFA_PATTERN", "COLOR_ROW+"),
    ("COLOR_ROW", "COLOR:filterColour+"),
    ("OECF", "LOG_VAL+"),
    ("LOG_VAL", "LOG_EXPOSURE:double OUTPUT_LEVEL:amount+"),
    ("CAMERA_SETTINGS", "..Common EXP_TIME:amount|R_EXP_TIME:rational? F_NUMBER:amount? EXP_PROGRAM:Words? \
        BRIGHTNESS:double? EXPOSURE_BIAS:double? SUBJECT_DISTANCE:amount? METERING_MODE:Words? \
        SCENE_ILLUMINANT:Words? COLOR_TEMP:amount? FOCAL_LENGTH:amount? FLASH:boolean? FLASH_ENERGY:amount? \
        FLASH_RETURN:boolean? BACK_LIGHT:lighting? SUBJECT_POSITION:POSITION? EXPOSURE_INDEX:double? \
        AUTO_FOCUS:focus? SPECIAL_EFFECT:effect* CAMERA_LOCATION:LOCATION? ORIENTATION:Direction? PAR:rational?"),
    ("SCANNER_CAPTURE", "..Common SCANNER_INFO:Product? SOFTWARE_INFO:Product? SCANNER_SETTINGS?"),
    ("SCANNER_SETTINGS", "..Stamped PIXEL_SIZE:amount? PHYSICAL_SCAN_RES:Size?"),
    ("SOFTWARE_CREATION", "SOFTWARE_INFO:Product"),
    ("CAPTURED_ITEM", "..Common REFLECTION_PRINT|FILM?"),
    ("REFLECTION_PRINT", "DOCUMENT_SIZE:Size? MEDIUM:medium? RP_TYPE:print?"),
    ("FILM", "..Common BRAND:Product? CATEGORY:film? FILM_SIZE:Size? ROLL_ID:Words? FRAME_ID:ordinal? \
        FILM_SPEED:ordinal?"),

    // N.6.2: content description.
    ("CONTENT_DESCRIPTION", "..Common GROUP_CAPTION:Words? CAPTION:Words? CAPTURE_TIME:When? LOCATION? PERSON* THING* \
        ORGANIZATION* EVENT* AUDIO* PROPERTY* DICTIONARY* COMMENT*"),
    ("Depicted", "POSITION? LOCATION? PROPERTY*"),
    ("PERSON", "..Person ..Depicted"),
    ("THING", "..Common @ID NAME:Words? COMMENT? ..Depicted THING*"),
    ("ORGANIZATION", "..Organization ..Depicted"),
    ("EVENT", "..Common @ID EVENT_TYPE:Words DESCRIPTION:Words? LOCATION? EVENT_TIME:When? DURATION:duration? \
        COMMENT? PARTICIPANT* EVENT_RELATION* EVENT|EVENT_REF*"),
    ("PARTICIPANT", "@lang:language ROLE:Words* OBJECT_REF|PERSON|THING|ORGANIZATION"),
    ("EVENT_RELATION", "RELATION:Words* EVENT_REF+"),
    ("AUDIO", "..Common AUDIO_STREAM AUDIO_FORMAT:Words? MIME_TYPE? DESCRIPTION:Words? COMMENT?"),
    // The text of N.6.2.8 asks for a name, and for values or properties but not both.
    ("PROPERTY", "..Common @DICT_REF NAME:Words VALUE:Words+ COMMENT? / NAME:Words COMMENT? PROPERTY*"),
    ("DICTIONARY", "..Common @DICT_ID DICT_NAME:Words? COMMENT?"),

    // N.6.3: history.
    ("HISTORY", "..Common PROCESSING_SUMMARY? IMAGE_PROCESSING_HINTS? METADATA*"),
    ("METADATA", "BASIC_IMAGE_PARAM? IMAGE_CREATION? CONTENT_DESCRIPTION? HISTORY? IPR?"),
    ("BASIC_IMAGE_PARAM", "..Common BASIC_IMAGE_INFO?"),
    ("BASIC_IMAGE_INFO", "..Common FILE_FORMAT? IMAGE_ID?"),
    ("FILE_FORMAT", "FILE_NAME? FORMAT_TYPE? MIME_TYPE? VERSION?"),
    ("PROCESSING_SUMMARY", "..Stamped IMG_CREATED:Empty? IMG_CROPPED:Empty? IMG_TRANSFORMED:Empty? IMG_GTC_ADJ:Empty? \
        IMG_STC_ADJ:Empty? IMG_SPATIAL_ADJ:Empty? IMG_EXT_EDITED:Empty? IMG_RETOUCHED:Empty? IMG_COMPOSITED:Empty? \
        IMG_METADATA:Empty?"),
    ("IMAGE_PROCESSING_HINTS", "..Common MODIFIER:Product? IMG_CREATED:Words|IMG_CROPPED:Words|IMG_TRANSFORMED:Words|\
        IMG_GTC_ADJ:Words|IMG_STC_ADJ:Words|IMG_SPATIAL_ADJ:Words|IMG_EXT_EDITED:Words|IMG_RETOUCHED:Words|\
        IMG_COMPOSITED:Words|IMG_METADATA:Words*"),

    // N.6.4: intellectual property rights.
    ("IPR", "..Common IPR_NAMES? IPR_DESCRIPTION? IPR_DATES? IPR_EXPLOITATION? IPR_IDENTIFICATION? IPR_CONTACT_POINT? \
        IPR_HISTORY?"),
    ("IPR_HISTORY", "IPR*"),
    ("IPR_NAMES", "..Common IPR_PERSON|IPR_ORG|IPR_NAME_REF+"),
    ("IPR_PERSON", "..Person @DESCRIPTION"),
    ("IPR_ORG", "..Organization @DESCRIPTION"),
    ("IPR_NAME_REF", "=text @DESCRIPTION"),
    ("IPR_DESCRIPTION", "..Common IPR_TITLE:Words? IPR_LEGEND:Words? IPR_CAPTION:Words? COPYRIGHT:Words?"),
    ("IPR_DATES", "IPR_DATE+"),
    ("IPR_DATE", "..When @DESCRIPTION"),
    ("IPR_EXPLOITATION", "..Common IPR_PROTECTION:Words? IPR_USE_RESTRICTION:Words? IPR_OBLIGATION:Words? \
        IPR_MGMT_SYS?"),
    ("IPR_MGMT_SYS", "..Common IPR_MGMT_TYPE? IPR_MGMT_SYS_ID? IPR_MGMT_SYS_LOCATION?"),
    ("IPR_IDENTIFICATION", "..Common IPR_IDENTIFIER? LICENCE_PLATE?"),
    ("IPR_IDENTIFIER", "IPR_ID_MODE:Words? IPR_ID:Words?"),
    // The schema and the DTD differ in the name of the date.
    ("LICENCE_PLATE", "LP_COUNTRY? LP_REG_AUT? LP_REG_NUM? DELIVERY_DATE:dateTime|LP_DELIVERY_DATE:dateTime?"),
    ("IPR_CONTACT_POINT", "..Common IPR_PERSON|IPR_ORG|IPR_NAME_REF"),

    // N.6.5: the image identifier.
    ("IMAGE_ID", "UID? ID_TYPE?"),
];

/// The kinds of value that are lists of words.
#[rustfmt::skip]
pub(super) const CHOICES: &[(&str, &[&str])] = &[
    ("namePart", &["Prefix", "Given", "Family", "Suffix", "Maiden"]),
    ("northSouth", &["N", "S"]),
    ("eastWest", &["E", "W"]),
    ("receiverStatus", &["A", "V"]),
    ("distanceUnit", &["K", "N"]),
    ("north", &["T", "M"]),
    ("boolean", &["true", "false", "1", "0"]),
    ("sensor", &["One-Chip Color Area", "Two-Chip Color Area", "Three-Chip Color Area", "Color Sequential Area",
        "Trilinear", "Color Sequential Linear Sensor"]),
    ("filterColour", &["Red", "Green", "Blue", "Cyan", "Magenta", "Yellow", "White"]),
    ("lighting", &["Front Light", "Back Light 1", "Back Light 2"]),
    ("focus", &["Auto Focus Used", "Auto Focus Interrupted", "Near Focused", "Soft Focused", "Manual"]),
    ("effect", &["Colored", "Diffusion", "Multi-Image", "Polarizing", "Split-Field", "Star"]),
    ("medium", &["Continuous Tone Image", "Halftone Image", "Line Art"]),
    ("print", &["B/W Print", "Color Print", "B/W Document", "Color Document"]),
    ("film", &["Negative B/W", "Negative Color", "Reversal B/W", "Reversal Color", "Chromagenic", "Internegative B/W",
        "Internegative Color"]),
];
